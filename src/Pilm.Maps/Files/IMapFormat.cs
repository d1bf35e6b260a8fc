using System.Numerics;
using NetTopologySuite.Geometries;
using Pilm.Networks;

namespace Pilm.Maps.Files;

/// <summary>Where a position of the old map lies in the new one. Both are in the file's coordinates.</summary>
internal delegate Complex Move(Complex position);

/// <summary>A coordinate system as a file states it. With neither a code nor a text, it states none.</summary>
/// <param name="Code">EPSG's.</param>
/// <param name="Definition">In well-known text.</param>
internal sealed record StatedSystem(int? Code = null, string? Definition = null)
{
    /// <summary>Whether only the format's rule says so, which many files break.</summary>
    public bool IsAssumed { get; init; }
}

internal sealed record MapLayer(string Name, StatedSystem System);

/// <summary>A feature that has a geometry.</summary>
/// <param name="Layer">The layer that holds it.</param>
/// <param name="Id">Its FID.</param>
/// <param name="Name">The value of its first text field.</param>
/// <param name="Sheet">The value of the field that names sheets.</param>
internal sealed record MapFeature(MapLayer Layer, long Id, string? Name, string? Sheet)
{
    public override string ToString() =>
        $"layer {UserText.Quote(Layer.Name)}, feature {Id}{(Name is null ? "" : $" ({UserText.Quote(Name)})")}";
}

/// <summary>
/// NetTopologySuite reads the geometries. Writing changes x and y where they stand in a copy of the file, so that
/// nothing else passes through a parser.
/// </summary>
internal interface IMapFormat
{
    /// <summary>That of the main file.</summary>
    string Ending { get; }

    /// <summary>By the first bytes of the main file.</summary>
    bool Recognises(ReadOnlySpan<byte> start);

    /// <summary>The files that may belong to the main one, each with the ending that it is kept under.</summary>
    IEnumerable<(string Ending, string Name)> Companions(string name);

    void Read(MapCopy map, MapReading reading);

    /// <param name="map">One that has been read.</param>
    /// <param name="path">Of the main file. The others go beside it.</param>
    /// <param name="move">Gives the new positions.</param>
    /// <param name="provisional">Why the result is not final, or null.</param>
    void Write(MapCopy map, string path, Move move, string? provisional);
}

/// <summary>Takes a file's features in turn, and collects those that cannot be carried over.</summary>
internal sealed class MapReading(MapCopy map, Action<MapFeature, Geometry> take)
{
    private const int MaxProblems = 100;

    private readonly List<string> _problems = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The names of the fields of all layers.</summary>
    public SortedSet<string> Fields { get; } = new(StringComparer.Ordinal);

    public bool NamesSheets(string field)
    {
        Fields.Add(field);
        return field.Equals(map.Choices.SheetField, StringComparison.OrdinalIgnoreCase);
    }

    /// <param name="feature">Whose geometry it is.</param>
    /// <param name="decode">Throws a <see cref="FormatException"/> with the cause of a refusal.</param>
    public void Add(MapFeature feature, Func<Geometry> decode)
    {
        try
        {
            take(feature, decode());
        }
        catch (Exception error) when (error is not (OutOfMemoryException or OperationCanceledException))
        {
            // The parsers throw all sorts at a damaged geometry.
            string cause = error is FormatException ? error.Message : $"its geometry cannot be read: {error.Message}";
            _problems.Add($"{map.Path}: {feature}: {cause.TrimEnd('.')}.");
            if (_problems.Count == MaxProblems)
                throw new InputException([.. _problems, $"{map.Path}: stopped after {MaxProblems} features."]);
        }
    }

    public void Warn(string text) => Warnings.Add($"{map.Name}: {text}");

    public InputException Refusal(string cause) => new([.. _problems, $"{map.Path}: {cause}"]);

    public void ThrowIfAnyProblem()
    {
        if (_problems.Count > 0)
            throw new InputException(_problems);
    }
}
