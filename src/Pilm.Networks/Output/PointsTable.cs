using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>The columns of points.csv that a user can leave out.</summary>
[Flags]
internal enum PointColumns
{
    None = 0,
    Precision = 1,
    Shifts = 2,
}

/// <summary>points.csv.</summary>
internal sealed class PointsTable : ITable
{
    public static readonly string[] GeographicSigmas = ["s_east", "s_north", "s_up"];
    public static readonly string[] GeographicShifts = ["shift_east", "shift_north", "shift_up"];
    public static readonly string[] EllipseColumns = ["ellipse_a", "ellipse_b", "ellipse_azimuth"];

    private static readonly string[] GeographicColumns = ["x", "y", "z", "latitude", "longitude", "height"];

    private readonly Adjustment _adjustment;
    private readonly Network _network;
    private readonly UnitColumn _unit;
    private readonly bool _withPrecision;
    private readonly bool _withShifts;
    private readonly Label? _provisional;

    /// <param name="adjustment">The result.</param>
    /// <param name="columns">What to add to the coordinates.</param>
    /// <param name="provisional">Why the run stopped short, if it did. It is then written on every row.</param>
    public PointsTable(Adjustment adjustment, PointColumns columns, string? provisional = null)
    {
        _adjustment = adjustment;
        _network = adjustment.Network;
        _unit = new UnitColumn(_network);
        _provisional = provisional is null ? null : new Label(provisional);
        _withPrecision = columns.HasFlag(PointColumns.Precision);
        _withShifts = columns.HasFlag(PointColumns.Shifts);
        Headings =
        [
            .. Heading.Texts("id"),
            .. Heading.Reals(_network.IsGeographic ? GeographicColumns : _network.CoordinateNames),
            .. Heading.Reals(_withPrecision ? AlongAxes(GeographicSigmas, "s", EllipseColumns) : []),
            .. Heading.Reals(FurtherColumns()),
            .. Heading.Reals(_withShifts ? AlongAxes(GeographicShifts, "shift_", ["shift"]) : []),
            .. _unit.Headings,
            .. Heading.Texts(_network.Descriptions.IsEmpty ? [] : ["description"]),
            .. Heading.Texts(provisional is null ? [] : ["provisional"]),
        ];
    }

    public IReadOnlyList<Heading> Headings { get; }

    public int Count => _network.Points.Length;

    [MethodImpl(Hot)]
    public bool HasRow(int index) => _network.Points[index].IsDeclared;

    [MethodImpl(Hot)]
    public void WriteRow(int index, ICells cells)
    {
        cells.Text(_network.Ids.Bytes(index));
        var row = new PointRow(_adjustment, index);
        WriteAxes(cells, row.Position);
        if (_network.IsGeographic)
        {
            WritePlace(cells, row);
            _unit.WriteLength(cells, row.Height, Decimals.Coordinate);
        }
        if (_withPrecision)
            WritePrecision(cells, row);
        if (_network.Reference is { } reference)
            WriteFurther(cells, row, reference);
        if (_withShifts)
            WriteShift(cells, PointRow.ShiftOf(_adjustment, index, row.Adjusted));
        _unit.WriteUnit(cells);
        if (!_network.Descriptions.IsEmpty)
            cells.Text(_network.Descriptions.Bytes(index));
        if (_provisional is not null)
            cells.Text(_provisional);
    }

    private void WriteFurther(ICells cells, in PointRow row, GeodeticReference reference)
    {
        if (reference.Projection is not null)
            WritePlace(cells, row);
        else if (reference.Geoid.Length > 0)
            _unit.WriteLength(cells, row.OrthometricHeight, Decimals.Coordinate);
    }

    private static void WritePlace(ICells cells, in PointRow row)
    {
        cells.Number(row.Latitude, Decimals.Degrees);
        cells.Number(row.Longitude, Decimals.Degrees);
    }

    private string[] AlongAxes(string[] geographic, string prefix, string[] ofPlane)
    {
        string[] axes = _network.IsGeographic
            ? geographic
            : Array.ConvertAll(_network.CoordinateNames, name => prefix + name);
        return _network.HasPlane ? [.. axes, .. ofPlane] : axes;
    }

    private string[] FurtherColumns() =>
        _network.Reference switch
        {
            { Projection: not null } => ["latitude", "longitude"],
            { Geoid.Length: > 0 } => ["orthometric_height"],
            _ => [],
        };

    [MethodImpl(Inline)]
    private void WriteAxes(ICells cells, Coordinates figures, int decimals = Decimals.Coordinate)
    {
        Layout layout = _network.IsGeographic ? Layout.XYZ : _network.Layout;
        if (layout != Layout.Z)
            _unit.WriteLength(cells, figures.X, decimals);
        if (layout is Layout.XY or Layout.XYZ)
            _unit.WriteLength(cells, figures.Y, decimals);
        if (layout is Layout.Z or Layout.XYZ)
            _unit.WriteLength(cells, figures.Z, decimals);
    }

    [MethodImpl(Inline)]
    private void WritePrecision(ICells cells, in PointRow row)
    {
        WriteAxes(cells, row.Sigmas, Decimals.Fine);
        if (_network.HasPlane)
            _unit.WriteEllipse(cells, row.Precision);
    }

    [MethodImpl(Inline)]
    private void WriteShift(ICells cells, Coordinates shift)
    {
        WriteAxes(cells, shift);
        if (_network.HasPlane)
            _unit.WriteLength(cells, shift.InPlane.Magnitude, Decimals.Coordinate);
    }
}
