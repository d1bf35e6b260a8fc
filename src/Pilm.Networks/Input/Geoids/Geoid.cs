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
            : new GeoidList(new InputFile(path, options, new Findings()));

    /// <summary>For each point, and <see cref="GeoidValue.Unknown"/> where the file has none.</summary>
    /// <param name="ids">The points.</param>
    /// <param name="places">Of each, or NaN where it has none.</param>
    public GeoidValue[] ValuesAt(IdTable ids, IReadOnlyList<Geographic> places)
    {
        GeoidValue[] found = [.. places.Select((place, point) => At(ids[point], place) ?? GeoidValue.Unknown)];
        if (Array.Exists(found, value => value.IsKnown))
            return found;
        IEnumerable<int> placed = Enumerable.Range(0, found.Length).Where(point => places[point].IsFinite);
        throw new InputException($"{path} covers no point. These {Lack}: {UserText.Quote(ids, placed)}.");
    }

    /// <summary>A sentence that names the points which it lacks.</summary>
    public string Describe(IdTable ids, int[] lacking) =>
        $"{UserText.Quote(ids, lacking)} {Lack} ({Path.GetFileName(path)}).";

    protected static bool IsPlausible(double height, double north, double east) =>
        Math.Abs(height) < MaxValue && Math.Abs(north) < MaxValue && Math.Abs(east) < MaxValue;

    protected static GeoidValue OfArcseconds(double height, double north, double east) =>
        new(height, north * Angles.Arcsecond, east * Angles.Arcsecond);

    protected abstract GeoidValue? At(string id, Geographic place);
}
