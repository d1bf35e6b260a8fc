using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the sigmas with which points.csv observes coordinates: one for all, or by axis.</summary>
internal sealed class PointSigmas
{
    private static readonly string[] Words = ["sd", "sigma", "std", "stdev", "stddev"];

    private static readonly Column X = Along("x e east easting lon long longitude");
    private static readonly Column Y = Along("y n north northing lat latitude");

    // A receiver counts its satellites under sv.
    private static readonly Column Z = Along("z u up v vert vertical elev elevation height", except: "sv");
    private static readonly Column Plane = Along("xy en ne hz hor horiz horizontal plan plane");

    // Horizontal beside a vertical one, and the height's beside a horizontal one.
    private static readonly Column H = Along("h");

    private static readonly string[] NamesInResults = ["ellipsea", "shift", "shiftx", "shiftz", "provisional"];

    private CsvTable _table;
    private SigmaCells[] _cells;

    // Where each column stands.
    private readonly int _all;
    private readonly int _x = Column.Absent;
    private readonly int _y = Column.Absent;
    private readonly int _z = Column.Absent;
    private readonly int _plane = Column.Absent;

    /// <param name="table">Of points.csv.</param>
    /// <param name="layout">Of its coordinates.</param>
    /// <param name="marksControl">Whether it has a column for fixed or datum points.</param>
    public PointSigmas(CsvTable table, Layout layout, bool marksControl)
    {
        _table = table;
        _cells = CellsOf(table);
        _all = table.PositionOf(Column.Sigma);
        int[] byAxis = Array.ConvertAll([X, Y, Z, Plane, H], table.PositionOf);
        if (byAxis.Max() == Column.Absent || IsPrecisionOfResult(marksControl || _all != Column.Absent))
            return;
        (_x, _y, _z, _plane) = (byAxis[0], byAxis[1], byAxis[2], byAxis[3]);
        if (layout == Layout.X)
            (_x, _y, _z) = (Column.Absent, Column.Absent, _x);

        // Alone, sn is a serial number.
        if (_x == Column.Absent && _y != Column.Absent && table.Header.Names[_y] == "sn")
            _y = Column.Absent;
        if (_x == Column.Absent != (_y == Column.Absent))
            throw Fatal(Math.Max(_x, _y), "needs its partner for the other axis. If it holds no sigmas, rename it.");

        int h = byAxis[4];
        if (h == Column.Absent)
            return;
        bool hasHorizontal = layout is Layout.X or Layout.Z || Math.Max(_x, _plane) != Column.Absent;
        bool hasVertical = layout == Layout.XY || _z != Column.Absent;
        if (hasHorizontal && _z == Column.Absent)
            _z = h;
        else if (hasVertical && !hasHorizontal)
            _plane = h;
        else
            throw Fatal(h, "could be horizontal or of the height. Call it sigma_xy or sigma_z.");
    }

    public static Column[] Columns => [Column.Sigma, X, Y, Z, Plane, H];

    public bool HasColumns => _all != Column.Absent || HasAxes;

    private bool HasAxes => _x != Column.Absent || _z != Column.Absent || _plane != Column.Absent;

    /// <summary>The same columns in some chunks of the file.</summary>
    public PointSigmas In(CsvTable table)
    {
        var copy = (PointSigmas)MemberwiseClone();
        (copy._table, copy._cells) = (table, CellsOf(table));
        return copy;
    }

    /// <summary>For the current row: NaN where a coordinate is not observed.</summary>
    /// <param name="given">The parts that it has.</param>
    /// <param name="held">Those that are fixed, and so not observed.</param>
    /// <param name="usual">The unit of a plain number, unless the header names another.</param>
    [MethodImpl(Inline)]
    public Coordinates Read(Parts given, Parts held, WrittenUnit usual)
    {
        double all = Read(_all, usual, otherwise: double.NaN);
        if (given == Parts.None && HasAnyCell())
            _table.Problem("the point has a sigma but no coordinates.");
        Parts observable = given & ~held;
        var (x, y) =
            !observable.Has(Parts.Plane) ? (double.NaN, double.NaN)
            : HasAxes ? ReadPlane(usual, all)
            : (all, all);
        return new Coordinates(x, y, observable.Has(Parts.Height) ? Read(_z, usual, all) : double.NaN);
    }

    private static SigmaCells[] CellsOf(CsvTable table) =>
        [.. table.Header.Headings.Select((_, at) => new SigmaCells(table, at))];

    private static Column Along(string axes, string? except = null)
    {
        List<string> names = [];
        foreach (string axis in axes.Split(' '))
        {
            names.AddRange($"s{axis}", $"σ{axis}");
            foreach (string word in Words)
                names.AddRange(word + axis, axis + word);
        }
        return new Column(names[0], [.. names.Where(name => name != except)]);
    }

    [MethodImpl(Inline)]
    private double Read(int column, WrittenUnit usual, double otherwise)
    {
        if (_table[column].IsEmpty)
            return otherwise;
        SigmaCells cells = _cells[column];
        return cells.TryReadPlain(usual, out double sigma) ? sigma : cells.OfOnePoint(cells.Read(usual)).Constant;
    }

    private bool HasAnyCell() =>
        !(
            _table[_all].IsEmpty
            && _table[_x].IsEmpty
            && _table[_y].IsEmpty
            && _table[_z].IsEmpty
            && _table[_plane].IsEmpty
        );

    private (double X, double Y) ReadPlane(WrittenUnit usual, double all)
    {
        bool hasX = !_table[_x].IsEmpty;
        bool hasY = !_table[_y].IsEmpty;
        if ((hasX || hasY) && !_table[_plane].IsEmpty)
            _table.ReportCell(_plane, "stands beside a sigma for each axis. A covariance goes into observations.csv.");
        double both = Read(_plane, usual, all);
        if (hasX != hasY && double.IsNaN(both))
            _table.Problem($"{_table.Header.Headings[hasX ? _y : _x]} is missing.");
        return (Read(_x, usual, both), Read(_y, usual, both));
    }

    // Observing all points of an earlier result again would count its observations twice.
    private bool IsPrecisionOfResult(bool marksControl)
    {
        if (!_table.Header.Names.Any(NamesInResults.Contains))
            return false;
        const string Cause = "the ellipses or shifts show that this is an earlier result";
        const string ToObserve = "To observe its points with their standard deviations, delete those columns.";
        if (!marksControl)
            throw _table.Fatal($"{Cause}. {ToObserve} To take them as starts only, add a column 'fixed'.");
        _table.Warn($"{Cause}, so its sigmas by axis are ignored. {ToObserve}");
        return true;
    }

    private InputException Fatal(int column, string cause) =>
        _table.Fatal($"the column {UserText.Quote(_table.Header.Headings[column])} {cause}");
}
