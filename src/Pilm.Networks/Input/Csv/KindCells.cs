using System.Runtime.CompilerServices;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the <c>kind</c> column, and refuses kinds that need coordinates which the points lack.</summary>
internal sealed class KindCells(CsvTable table, int column, PointsFile points)
{
    public static readonly Column Kind = new("kind", "type") { IsRequired = true, OwnNameWins = true };

    private static readonly string[] SimplifiedNames = Array.ConvertAll(ObservationKind.All, kind =>
        Column.Simplify(kind.Name)
    );

    // A file spells its kinds in a few ways, and each is interpreted once.
    private readonly IdTable _spellings = new();
    private readonly List<ObservationKind> _kindOfSpelling = [];

    /// <summary>The current row's kind, or null after a problem has been noted.</summary>
    [MethodImpl(Inline)]
    public ObservationKind? Read()
    {
        int spelling = _spellings.Find(table[column]);
        return spelling >= 0 ? _kindOfSpelling[spelling] : ReadNewSpelling();
    }

    /// <summary>The kind that a cell names in any spelling, or null after a problem has been noted.</summary>
    public static ObservationKind? Find(CsvTable table, int column)
    {
        string simplified = Column.Simplify(table.Text(column));
        int number = Array.IndexOf(SimplifiedNames, simplified);
        if (number >= 0 && ObservationKind.All[number].IsInput)
            return ObservationKind.All[number];
        string known = string.Join(", ", ObservationKind.All.Where(kind => kind.IsInput).Select(kind => kind.Name));
        table.Problem($"unknown kind {table.Quoted(column)}. The kinds are {known}.");
        return null;
    }

    private static string? MissingColumns(ObservationKind kind, Layout layout)
    {
        Parts needs = kind.Needs(layout);
        if (needs.Has(Parts.Plane) && layout is Layout.X or Layout.Z)
            return "columns x and y";

        // On a line the x stands where a height would, but it is none.
        bool needsTrueHeight = kind.Needs(Layout.XY).Has(Parts.Height);
        return needsTrueHeight && layout is Layout.X or Layout.XY ? "column z" : null;
    }

    // Beside latitudes and longitudes, x, y and z can only be geocentric.
    private static ObservationKind AsGeocentric(ObservationKind kind) =>
        ObservationKind.All.OfType<GeocentricKind>().FirstOrDefault(each => each.Counterpart == kind) ?? kind;

    private ObservationKind? ReadNewSpelling()
    {
        if (Find(table, column) is not { } named)
            return null;
        ObservationKind kind = points.Surface == Surface.Geographic ? AsGeocentric(named) : named;
        if (FaultOf(kind) is { } fault)
        {
            table.Problem(fault);
            return null;
        }
        _spellings.Add(table[column]);
        _kindOfSpelling.Add(kind);
        return kind;
    }

    private string? FaultOf(ObservationKind kind)
    {
        if (kind is GeodeticKind && points.Surface == Surface.Plane)
            return $"the kind {kind.Name} needs points in latitude and longitude, or in a map projection.";
        if (kind == ObservationKind.GridBearing && points.Surface == Surface.Geographic)
            return "a grid bearing needs a map projection.";
        if (MissingColumns(kind, points.Layout) is { } missing)
            return $"the kind {kind.Name} needs the {missing} in {points.Title}. Its cells may be empty.";
        return null;
    }
}
