using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Geoids;

/// <summary>Geoid heights and deflections of the vertical, from a file.</summary>
internal abstract class Geoid(string path)
{
    // In metres and arcseconds: beyond any real value, and below the -999 that marks a node without one.
    private const double MaxValue = 900;

    /// <summary>Completes "These points … ".</summary>
    protected abstract string Lack { get; }

    /// <summary>An NTv2 grid or a list, by its content.</summary>
    public static Geoid Read(string path, InputOptions options) =>
        TextFile.Head(path).StartsWith(GeoidGrid.FirstKey, StringComparison.Ordinal)
            ? new GeoidGrid(path)
            : new GeoidList(path, options);

    /// <summary>For each point. One that the file lacks gets zeros, and is named in a warning.</summary>
    /// <param name="ids">The points.</param>
    /// <param name="places">Of each, or NaN where it has none.</param>
    /// <param name="warnings">Takes the warning.</param>
    public GeoidValue[] ValuesAt(IdTable ids, IReadOnlyList<Geographic> places, List<string> warnings)
    {
        GeoidValue?[] found = [.. places.Select((place, point) => At(ids[point], place))];
        int[] lacking = [.. Enumerable.Range(0, found.Length).Where(p => found[p] is null && places[p].IsFinite)];
        if (Array.TrueForAll(found, value => value is null))
            throw new InputException($"{path} covers no point. These {Lack}: {UserText.Quote(ids, lacking)}.");
        if (lacking.Length > 0)
            warnings.Add(
                $"{Path.GetFileName(path)}: these points {Lack}, so their geoid height and deflections are taken as "
                    + $"zero: {UserText.Quote(ids, lacking)}."
            );
        return Array.ConvertAll(found, value => value.GetValueOrDefault());
    }

    protected static bool IsPlausible(double height, double north, double east) =>
        Math.Abs(height) < MaxValue && Math.Abs(north) < MaxValue && Math.Abs(east) < MaxValue;

    protected static GeoidValue OfArcseconds(double height, double north, double east) =>
        new(height, north * Angles.Arcsecond, east * Angles.Arcsecond);

    protected abstract GeoidValue? At(string id, Geographic place);
}
