using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>A point of points.csv, and the sigma of each coordinate or NaN.</summary>
internal readonly record struct ObservedPoint(int Index, Coordinates Sigmas);

/// <summary>Turns the rows of a chunk into points. It changes nothing that other chunks share.</summary>
internal sealed class PointRows(CsvTable table, PointColumns columns, int rowCount)
{
    // Where more than one point in so many is observed, most are.
    private const int RowsForEachOfFewObserved = 16;

    private readonly PointSigmas _sigmas = columns.Sigmas.In(table);
    private readonly UnitCells _units = new(table);
    private readonly DescriptionCells _descriptions = new(table);
    private readonly UnreadCells _unread = new(table, columns.Unread);

    // Where each column stands.
    private readonly int _x = columns.XAt;
    private readonly int _y = columns.YAt;
    private readonly int _z = columns.ZAt;
    private readonly int _fixed = table.PositionOf(PointColumns.Fixed);
    private readonly int _datum = table.PositionOf(PointColumns.Datum);

    public List<ObservedPoint> Observed { get; } = [];

    public List<(int Index, string Text)>? Described { get; private set; }

    public MapCells? MapCells { get; } = columns.HasMap ? new(table) : null;

    public int ObservedCoordinateCount { get; private set; }

    /// <summary>The table's current row, which becomes the network's point at this index.</summary>
    [MethodImpl(Hot)]
    public Point Read(int index)
    {
        bool hasPlane = !table[_x].IsEmpty || !table[_y].IsEmpty;
        bool hasHeight = !table[_z].IsEmpty;
        Parts given = (hasPlane ? Parts.Plane : Parts.None) | (hasHeight ? Parts.Height : Parts.None);
        Parts held = ReadParts(_fixed, PointColumns.Fixed);
        Parts datum = ReadParts(_datum, PointColumns.Datum);
        var (x, y) = hasPlane ? ReadPlane() : (double.NaN, double.NaN);
        double z = hasHeight ? Metres(_z, columns.HeightUnit) : double.NaN;
        Role plane = _x == Column.Absent ? Role.Unused : RoleOf(Parts.Plane, given, held, datum);
        Role height = _z == Column.Absent ? Role.Unused : RoleOf(Parts.Height, given, held, datum);
        if (_sigmas.HasColumns)
            AddSigmas(index, given, held);
        if (!_descriptions.AreEmpty)
            (Described ??= []).Add((index, _descriptions.Read()));
        MapCells?.Read(index);
        _unread.Check();
        return new Point(x, y, z, table.Line, plane, height);
    }

    [MethodImpl(Inline)]
    private void AddSigmas(int index, Parts given, Parts held)
    {
        Coordinates sigmas = _sigmas.Read(given, held, _units.InPlaceOf(WrittenUnit.AssumedMetre, Column.Absent));
        int count = (double.IsNaN(sigmas.X) ? 0 : 2) + (double.IsNaN(sigmas.Z) ? 0 : 1);
        if (count == 0)
            return;
        if (Observed.Count == rowCount / RowsForEachOfFewObserved)
            Observed.EnsureCapacity(rowCount);
        Observed.Add(new ObservedPoint(index, sigmas));
        ObservedCoordinateCount += count;
    }

    [MethodImpl(Inline)]
    private (double X, double Y) ReadPlane() =>
        columns.Surface == Surface.Geographic
            ? ReadPlace()
            : (Metres(_x, columns.PlaneUnit), Metres(_y, columns.PlaneUnit));

    [MethodImpl(Inline)]
    private double Metres(int column, WrittenUnit usual) => table.Measure(column, _units.InPlaceOf(usual, column));

    private (double Longitude, double Latitude) ReadPlace()
    {
        double latitude = ReadDegrees(_y, positive: 'N', negative: 'S');
        if (ObservationKind.Latitude.FaultOf(latitude) is { } fault)
            table.Problem(fault);
        double longitude = ReadDegrees(_x, positive: 'E', negative: 'W');
        if (Math.Abs(longitude) > Math.Tau)
            table.Problem("the longitude is over 360 degrees.");
        return (longitude, latitude);
    }

    // In radians. A letter before or after the number may stand for its sign.
    private double ReadDegrees(int column, char positive, char negative)
    {
        string text = table.Text(column);
        string unsigned = text.Trim(positive, negative).Trim();
        double angle = table.MeasureText(column, unsigned, _units.InPlaceOf(WrittenUnit.Degree, column), out _);
        if (angle < 0 && unsigned.Length < text.Length)
            table.Problem($"{table.Quoted(column)} is no angle in degrees.");
        return text.StartsWith(negative) || text.EndsWith(negative) ? -angle : angle;
    }

    [MethodImpl(Inline)]
    private Role RoleOf(Parts part, Parts given, Parts held, Parts datum)
    {
        if (!held.Has(part))
            return datum.Has(part) ? Role.Datum : Role.Free;
        if (!given.Has(part))
            table.Problem("a fixed coordinate is missing. Give it, or fix only xy or z.");
        return Role.Fixed;
    }

    [MethodImpl(Inline)]
    private Parts ReadParts(int position, Column column) =>
        table[position].IsEmpty ? Parts.None : ParseParts(position, column);

    private Parts ParseParts(int position, Column column)
    {
        switch (table.Text(position).ToLowerInvariant())
        {
            case "yes" or "1" or "1.0" or "true" or "xyz":
                return Parts.Both;
            case "no" or "0" or "0.0" or "false":
                return Parts.None;
            case "xy":
                return Parts.Plane;
            case "z":
                return Parts.Height;
            default:
                table.Problem($"{column.Name} is {table.Quoted(position)}; use yes, no, xy or z.");
                return Parts.None;
        }
    }
}
