using System.Globalization;
using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>What the coordinates of a points.csv lie on.</summary>
internal enum Surface
{
    Plane,
    Projected,

    /// <summary>The points have their longitude for x and their latitude for y, in radians.</summary>
    Geographic,
}

/// <summary>Reads points.csv.</summary>
internal sealed class PointsFile
{
    private static readonly Column Id = new("id")
    {
        Aliases = ["point", "pointid", "name", "pointname", "pt", "number", "pointnumber", "pointno", "no", "nr"],
        IsRequired = true,
        OwnNameWins = true,
        HoldsNames = true,
    };
    private static readonly Column X = new("x", "e", "east", "easting");
    private static readonly Column Y = new("y", "n", "north", "northing");
    private static readonly Column Z = new("z", "h", "height", "elevation", "elev");
    private static readonly Column Latitude = new("latitude", "lat") { IsRequired = true };
    private static readonly Column Longitude = new("longitude", "lon", "long", "lng") { IsRequired = true };
    private static readonly Column Height = Z with
    {
        Aliases = [.. Z.Aliases, "ellipsoidalheight", "orthometricheight"],
    };
    private static readonly string[] NamesAboveGeoid = ["elevation", "elev", "orthometricheight"];
    private static readonly string[] NamesOfTotals = ["total", "totals", "grandtotal", "sum"];
    private static readonly Column Fixed = new("fixed", "fix");
    private static readonly Column Datum = new("datum");

    private readonly CsvTable _table;
    private readonly SigmaCells _sigmaCells;

    // Where each column stands.
    private readonly int _id;
    private readonly int _x;
    private readonly int _y;
    private readonly int _z;
    private readonly int _sigma;
    private readonly int _fixed;
    private readonly int _datum;

    public PointsFile(CsvSource source, Surface surface, InputOptions options, Findings findings)
    {
        Title = source.Title;
        Surface = surface;
        var (x, y, z) = surface == Surface.Geographic ? (Longitude, Latitude, Height) : (X, Y, Z);
        var file = new CsvFile(source, [Id, x, y, z, Column.Sigma, Fixed, Datum], options, findings);
        _table = new CsvTable(file, file.Body, findings);
        Layout = LayoutOf(_table, x, y, z)
            ?? throw findings.Fatal(Path, _table.Line, "the coordinate columns must be x; x and y; z; or x, y and z.");

        if (surface == Surface.Projected && Layout is Layout.X or Layout.Z)
            throw findings.Fatal(Path, _table.Line, "a map projection needs the columns x and y.");
        bool isOnLine = Layout == Layout.X;
        _id = _table.PositionOf(Id);
        _x = isOnLine ? Column.Absent : _table.PositionOf(x);
        _y = _table.PositionOf(y);
        _z = _table.PositionOf(isOnLine ? x : z);
        _sigma = _table.PositionOf(Column.Sigma);
        _fixed = _table.PositionOf(Fixed);
        _datum = _table.PositionOf(Datum);
        _sigmaCells = new SigmaCells(_table, _sigma);

        HasEllipsoidalHeights =
            surface == Surface.Geographic
            && _z != Column.Absent
            && !NamesAboveGeoid.Contains(Column.Parse(file.Header.Headings[_z]).Name);

        Ids = new IdTable(file.Body.RowCount);
        Points = new Growable<Point>(file.Body.RowCount);
        Sigmas = new Growable<double>(file.Body.RowCount);
        _table.ExpectIds(Ids, _id);
        while (_table.Read())
            ReadRow();
        if (Points.Count == 0 && !findings.HasProblems)
            throw findings.Fatal(Path, _table.Line, "the file has no points.");
        if (!findings.HasProblems && NamesOfTotals.Contains(Column.Simplify(Ids[Points.Count - 1])))
            findings.Warn(
                Path,
                Points.Items[^1].Line,
                "the last row is read as a point. If it holds totals, delete it."
            );
    }

    public string Path => _table.Path;

    /// <inheritdoc cref="CsvSource.Title"/>
    public string Title { get; }

    public Surface Surface { get; }

    public Layout Layout { get; }

    public bool HasEllipsoidalHeights { get; }

    public IdTable Ids { get; }

    /// <summary>Threads that race for it each make an equal one.</summary>
    public AccentedIds AccentedIds => field ??= new AccentedIds(Ids, Enumerable.Range(0, Ids.Count));

    public Growable<Point> Points { get; }

    /// <summary>For each point, the standard deviation with which its coordinates are observed, or NaN.</summary>
    public Growable<double> Sigmas { get; }

    public int ObservedCoordinateCount { get; private set; }

    /// <summary>Whether the file has columns for latitude and longitude, and none for x and y.</summary>
    public static bool IsGeographic(CsvSource source, InputOptions options)
    {
        try
        {
            CsvHeader header = new CsvFile(source, [Id, Latitude, Longitude, X, Y], options, new Findings()).Header;
            return header.PositionOf(X) == Column.Absent && header.PositionOf(Y) == Column.Absent;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static Layout? LayoutOf(CsvTable table, Column x, Column y, Column z)
    {
        return (Has(x), Has(y), Has(z)) switch
        {
            (true, false, false) => Layout.X,
            (true, true, false) => Layout.XY,
            (false, false, true) => Layout.Z,
            (true, true, true) => Layout.XYZ,
            _ => null,
        };

        bool Has(Column column) => table.PositionOf(column) != Column.Absent;
    }

    [MethodImpl(Hot)]
    private void ReadRow()
    {
        if (!AddId())
            return;

        bool hasPlane = !_table[_x].IsEmpty || !_table[_y].IsEmpty;
        bool hasHeight = !_table[_z].IsEmpty;
        Parts given = (hasPlane ? Parts.Plane : Parts.None) | (hasHeight ? Parts.Height : Parts.None);
        Parts held = ReadParts(_fixed, Fixed);
        Parts datum = ReadParts(_datum, Datum);
        var (x, y) = hasPlane ? ReadPlane() : (double.NaN, double.NaN);
        double z = hasHeight ? Metres(_z) : double.NaN;
        Role plane = _x == Column.Absent ? Role.Unused : RoleOf(Parts.Plane, given, held, datum);
        Role height = _z == Column.Absent ? Role.Unused : RoleOf(Parts.Height, given, held, datum);
        Points.Add(new Point(x, y, z, _table.Line, plane, height));
        AddSigma(given, held);
    }

    [MethodImpl(Inline)]
    private (double X, double Y) ReadPlane() => Surface == Surface.Geographic ? ReadPlace() : (Metres(_x), Metres(_y));

    [MethodImpl(Inline)]
    private double Metres(int column) => _table.Measure(column, WrittenUnit.Metre);

    private (double Longitude, double Latitude) ReadPlace()
    {
        double latitude = ReadDegrees(_y, positive: 'N', negative: 'S');
        if (ObservationKind.Latitude.FaultOf(latitude) is { } fault)
            _table.Problem(fault);
        double longitude = ReadDegrees(_x, positive: 'E', negative: 'W');
        if (Math.Abs(longitude) > Math.Tau)
            _table.Problem("the longitude is over 360 degrees.");
        return (longitude, latitude);
    }

    // In radians. A letter before or after the number may stand for its sign.
    private double ReadDegrees(int column, char positive, char negative)
    {
        string text = _table.Text(column);
        string unsigned = text.Trim(positive, negative).Trim();
        if (unsigned.Length == text.Length && !text.EndsWith('°'))
            return _table.Measure(column, WrittenUnit.Degree);

        string number = unsigned.TrimEnd('°').Replace(',', '.');
        bool isRead =
            Sexagesimal.TryParse(unsigned, out double degrees)
            || double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out degrees);
        if (!isRead || !double.IsFinite(degrees) || (degrees < 0 && unsigned.Length < text.Length))
            _table.Problem($"{_table.Quoted(column)} is no angle in degrees.");
        return (text.Contains(negative) ? -degrees : degrees) * Angles.Degree;
    }

    [MethodImpl(Inline)]
    private bool AddId()
    {
        ReadOnlySpan<byte> id = _table[_id];
        bool isUsable = !id.IsEmpty && id.Length <= Limits.IdBytes;
        if (isUsable && Ids.Add(id) == Points.Count)
            return true;
        ReportId(id);
        return false;
    }

    private void ReportId(ReadOnlySpan<byte> id)
    {
        if (id.IsEmpty)
            _table.Problem("the id is missing.");
        else if (id.Length > Limits.IdBytes)
            _table.Problem($"the id is longer than the limit of {Limits.IdBytes:N0} bytes.");
        else
            _table.Problem($"duplicate id {_table.Quoted(_id)}; it is also on line {Points.Items[Ids.Find(id)].Line}.");
    }

    [MethodImpl(Inline)]
    private void AddSigma(Parts given, Parts held)
    {
        if (_table[_sigma].IsEmpty)
        {
            Sigmas.Add(double.NaN);
            return;
        }
        if (!_sigmaCells.TryReadPlain(WrittenUnit.Metre, out double sigma))
            sigma = _sigmaCells.OfOnePoint(_sigmaCells.Read(WrittenUnit.Metre)).Constant;
        Sigmas.Add(sigma);
        if (given == Parts.None)
            _table.Problem("the point has a sigma but no coordinates.");

        Parts observed = given & ~held;
        if (observed.Has(Parts.Plane))
            ObservedCoordinateCount += 2;
        if (observed.Has(Parts.Height))
            ObservedCoordinateCount += 1;
    }

    [MethodImpl(Inline)]
    private Role RoleOf(Parts part, Parts given, Parts held, Parts datum)
    {
        if (!held.Has(part))
            return datum.Has(part) ? Role.Datum : Role.Free;
        if (!given.Has(part))
            _table.Problem("a fixed coordinate is missing. Give it, or fix only xy or z.");
        return Role.Fixed;
    }

    [MethodImpl(Inline)]
    private Parts ReadParts(int position, Column column) =>
        _table[position].IsEmpty ? Parts.None : ParseParts(position, column);

    private Parts ParseParts(int position, Column column)
    {
        switch (_table.Text(position).ToLowerInvariant())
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
                _table.Problem($"{column.Name} is {_table.Quoted(position)}; use yes, no, xy or z.");
                return Parts.None;
        }
    }
}
