using System.Numerics;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the points.csv of an earlier result, as starting values for a network.</summary>
internal sealed class EarlierResult
{
    private static readonly Column Id = new("id") { IsRequired = true };
    private static readonly Column X = new("x") { IsRequired = true };
    private static readonly Column Y = new("y") { IsRequired = true };
    private static readonly Column Z = new("z");
    private static readonly Column Latitude = new("latitude") { IsRequired = true };
    private static readonly Column Longitude = new("longitude") { IsRequired = true };
    private static readonly Column Height = new("height");
    private static readonly Column AboveGeoid = new("orthometricheight");

    private readonly Network _network;
    private readonly CsvTable _table;
    private readonly UnitCells _units;

    // Where each column stands.
    private readonly int _x;
    private readonly int _y;
    private readonly int _z;

    private EarlierResult(CsvTable table, Network network)
    {
        _network = network;
        _table = table;
        Column[] plane = PlaneColumns(network);
        _x = network.HasPlane ? _table.PositionOf(plane[0]) : Column.Absent;
        _y = network.HasPlane ? _table.PositionOf(plane[1]) : Column.Absent;
        _units = new UnitCells(_table);
        _z = HeightColumns(network).Select(_table.PositionOf).FirstOrDefault(at => at != Column.Absent, Column.Absent);
    }

    /// <summary>For each of the network's points, its earlier coordinates or NaN.</summary>
    /// <param name="path">The result's folder, or its points.csv.</param>
    /// <param name="network">As it was read.</param>
    /// <param name="options">For the text.</param>
    public static Coordinates[] Read(string path, Network network, InputOptions options)
    {
        // Its warnings are dropped: a result has many columns that a start has no use for.
        var findings = new Findings();
        CsvSource source = SourceAt(path);
        InputOptions inUtf8 = options with { Encoding = null };
        Column[] plane = network.HasPlane ? PlaneColumns(network) : [];
        using var file = new CsvFile(source, [Id, .. plane, .. HeightColumns(network), Column.Unit], inUtf8, findings);
        var (starts, matchCount) = new EarlierResult(file.Rows(findings), network).ReadRows();
        findings.ThrowIfAnyProblem();
        return matchCount > 0 ? starts : throw findings.Fatal(source.Path, 1, "none of its points is in the network.");
    }

    public static CsvSource SourceAt(string path) =>
        CsvSource.Named(InputDisk.HasFolder(path) ? Path.Combine(path, "points.csv") : path);

    private static Column[] PlaneColumns(Network network) => network.IsGeographic ? [Longitude, Latitude] : [X, Y];

    // The first of these that the file has is taken.
    private static Column[] HeightColumns(Network network) =>
        network switch
        {
            { IsGeographic: true, Rules.HasEllipsoidalHeights: true } => [Height],
            { IsGeographic: true } => [AboveGeoid, Height],
            { Layout: Layout.X } => [X],
            _ => [Z with { IsRequired = !network.HasPlane }],
        };

    private (Coordinates[] Starts, int MatchCount) ReadRows()
    {
        var starts = new Coordinates[_network.Points.Length];
        Array.Fill(starts, new Coordinates(Complex.NaN, double.NaN));
        var points = new DeclaredPoints(_network);
        int idAt = _table.PositionOf(Id);
        int matchCount = 0;
        while (_table.Read())
        {
            int point = points.Find(_table.Text(idAt));
            if (point == DeclaredPoints.None)
                continue;
            starts[point] = new Coordinates(ReadPosition(), _table[_z].IsEmpty ? double.NaN : Metres(_z));
            matchCount++;
        }
        return (starts, matchCount);
    }

    private Complex ReadPosition()
    {
        if (_table[_x].IsEmpty && _table[_y].IsEmpty)
            return Complex.NaN;
        if (!_network.IsGeographic)
            return new Complex(Metres(_x), Metres(_y));
        var place = new Geographic(_table.Measure(_y, WrittenUnit.Degree), _table.Measure(_x, WrittenUnit.Degree));
        return _network.Reference!.PositionOf(place);
    }

    private double Metres(int column) => _table.Measure(column, _units.InPlaceOf(WrittenUnit.Metre, column));
}
