using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads points.csv.</summary>
internal sealed class PointsFile
{
    private static readonly Column[] Columns =
    [
        new("id", "point", "pointid", "name", "pointname", "pt", "number", "pointnumber", "pointno", "no", "nr")
        {
            IsRequired = true,
            OwnNameWins = true,
        },
        new("x", "e", "east", "easting"),
        new("y", "n", "north", "northing"),
        new("z", "h", "height", "elevation", "elev"),
        Column.Sigma,
        new("fixed", "fix"),
        new("datum"),
    ];

    private readonly CsvTable _table;
    private readonly int _id,
        _x,
        _y,
        _z,
        _sigma,
        _fixed,
        _datum;

    public PointsFile(string path, InputOptions options, Findings findings)
    {
        _table = new CsvTable(path, Columns, options, findings);
        int[] places = _table.Places;
        (_id, _x, _y, _z, _sigma, _fixed, _datum) = (
            places[0],
            places[1],
            places[2],
            places[3],
            places[4],
            places[5],
            places[6]
        );
        Layout = (_x >= 0, _y >= 0, _z >= 0) switch
        {
            (true, false, false) => Layout.X,
            (true, true, false) => Layout.XY,
            (false, false, true) => Layout.Z,
            (true, true, true) => Layout.XYZ,
            _ => throw findings.Fatal(
                path,
                _table.Line,
                "the coordinate columns must be x; x and y; z; or x, y and z."
            ),
        };
        if (Layout == Layout.X)
            (_z, _x) = (_x, -1);

        Ids = new IdTable(_table.RowEstimate);
        Points = new Growable<Point>(_table.RowEstimate);
        Sigmas = new Growable<double>(_table.RowEstimate);
        while (_table.Read())
            ReadRow();
        if (Points.Count == 0 && !findings.HasProblems)
            throw findings.Fatal(path, _table.Line, "the file has no points.");
    }

    public Layout Layout { get; }

    public IdTable Ids { get; }

    public Growable<Point> Points { get; }

    /// <summary>For each point, the standard deviation with which its coordinates are observed, or NaN.</summary>
    public Growable<double> Sigmas { get; }

    /// <summary>How many coordinates have a sigma.</summary>
    public int ObservedCoordinates { get; private set; }

    [MethodImpl(Hot)]
    private void ReadRow()
    {
        ReadOnlySpan<byte> id = _table[_id];
        if (id.IsEmpty || id.Length > Limits.IdBytes)
        {
            _table.Problem(
                id.IsEmpty ? "the id is missing." : $"the id is longer than the limit of {Limits.IdBytes:N0} bytes."
            );
            return;
        }
        if (Ids.Add(id) is int index && index < Points.Count)
        {
            _table.Problem(
                $"duplicate id {Findings.Quote(Ids[index])}; it is also on line {Points.Items[index].Line}."
            );
            return;
        }

        bool hasPlane = !_table[_x].IsEmpty || !_table[_y].IsEmpty,
            hasHeight = !_table[_z].IsEmpty;
        var (fixedPlane, fixedHeight) = Parts(_fixed, "fixed");
        var (datumPlane, datumHeight) = Parts(_datum, "datum");
        Points.Add(
            new Point(
                hasPlane ? _table.Number(_x) : double.NaN,
                hasPlane ? _table.Number(_y) : double.NaN,
                hasHeight ? _table.Number(_z) : double.NaN,
                _table.Line,
                RoleOf(_x, hasPlane, fixedPlane, datumPlane),
                RoleOf(_z, hasHeight, fixedHeight, datumHeight)
            )
        );
        Sigmas.Add(_table[_sigma].IsEmpty ? double.NaN : _table.CheckSigma(_table.Number(_sigma), _sigma));
        if (!_table[_sigma].IsEmpty)
            ObservedCoordinates += (hasPlane && !fixedPlane ? 2 : 0) + (hasHeight && !fixedHeight ? 1 : 0);
        if (!hasPlane && !hasHeight && !_table[_sigma].IsEmpty)
            _table.Problem("the point has a sigma but no coordinates.");
    }

    private Role RoleOf(int place, bool isGiven, bool isFixed, bool isDatum)
    {
        if (place < 0)
            return Role.Unused;
        if (isFixed && !isGiven)
            _table.Problem("a fixed coordinate is missing. Give it, or fix only xy or z.");
        return isFixed ? Role.Fixed
            : isDatum ? Role.Datum
            : Role.Free;
    }

    private (bool Plane, bool Height) Parts(int place, string name)
    {
        if (_table[place].IsEmpty)
            return default;
        switch (_table.Text(place).ToLowerInvariant())
        {
            case "yes" or "1" or "1.0" or "true" or "xyz":
                return (true, true);
            case "no" or "0" or "0.0" or "false":
                return default;
            case "xy":
                return (true, false);
            case "z":
                return (false, true);
            default:
                _table.Problem($"{name} is {Findings.Quote(_table.Text(place))}; use yes, no, xy or z.");
                return default;
        }
    }
}
