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

/// <summary>A point of points.csv, and the sigma of each coordinate or NaN.</summary>
internal readonly record struct ObservedPoint(int Index, Coordinates Sigmas);

/// <summary>Reads points.csv, and takes in the new points that only the observations name.</summary>
internal sealed class PointsFile
{
    public static readonly string IdTooLong = $"the id is longer than the limit of {Limits.IdBytes:N0} bytes.";

    public static readonly Column Id = new("id")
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
    public static readonly Column Fixed = new("fixed", "fix");
    private static readonly Column Datum = new("datum");

    private readonly CsvTable _table;
    private readonly PointSigmas _sigmas;
    private readonly UnitCells _units;
    private readonly UnreadCells _unread;

    // Of plain coordinates.
    private readonly WrittenUnit _planeUnit;
    private readonly WrittenUnit _heightUnit;

    // Where each column stands.
    private readonly int _id;
    private readonly int _x;
    private readonly int _y;
    private readonly int _z;
    private readonly int _fixed;
    private readonly int _datum;

    public PointsFile(
        CsvSource source,
        Surface surface,
        InputOptions options,
        Findings findings,
        WrittenUnit? gridUnit = null
    )
    {
        File = new InputFile(source.Path, options, findings);
        IsInMemory = source.IsInMemory;
        Title = source.Title;
        Surface = surface;
        var (x, y, z) = surface == Surface.Geographic ? (Longitude, Latitude, Height) : (X, Y, Z);
        var file = new CsvFile(
            source,
            [Id, x, y, z, Fixed, .. PointSigmas.Columns, Datum, Column.Unit],
            options,
            findings
        );
        _table = new CsvTable(file, file.Body, findings);
        Layout = LayoutOf(_table, x, y, z)
            ?? throw _table.Fatal("the coordinate columns must be x; x and y; z; or x, y and z.");

        if (surface == Surface.Projected && Layout is Layout.X or Layout.Z)
            throw _table.Fatal("a map projection needs the columns x and y.");
        bool isOnLine = Layout == Layout.X;
        _id = _table.PositionOf(Id);
        _x = isOnLine ? Column.Absent : _table.PositionOf(x);
        _y = _table.PositionOf(y);
        _z = _table.PositionOf(isOnLine ? x : z);
        _fixed = _table.PositionOf(Fixed);
        _datum = _table.PositionOf(Datum);
        bool marksControl = _fixed != Column.Absent || _datum != Column.Absent;
        _sigmas = new PointSigmas(_table, Layout, marksControl);
        _units = new UnitCells(_table);
        _unread = new UnreadCells(_table, UnreadColumns(marksControl));
        _planeUnit = gridUnit is null || IsInMemory ? WrittenUnit.AssumedMetre : gridUnit;
        _heightUnit = _table.UnitsOf(_x).OfLengths is null ? _planeUnit : WrittenUnit.AssumedMetre;

        HasEllipsoidalHeights =
            surface == Surface.Geographic && _z != Column.Absent && !NamesAboveGeoid.Contains(file.Header.Names[_z]);

        HasNamedAxes = surface == Surface.Projected || (_x != Column.Absent && file.Header.Names[_x] != X.Name);

        Ids = new IdTable(file.Body.RowCount);
        Points = new Growable<Point>(file.Body.RowCount);
        Observed = new Growable<ObservedPoint>(_sigmas.HasColumns ? file.Body.RowCount : 0);
        _table.ExpectIds(Ids, _id);
        while (_table.Read())
            ReadRow();
        ListedCount = Points.Count;
        Units = file.Units.All;
    }

    public InputFile File { get; }

    /// <inheritdoc cref="CsvSource.Title"/>
    public string Title { get; }

    public Surface Surface { get; }

    public Layout Layout { get; }

    public bool HasEllipsoidalHeights { get; }

    /// <inheritdoc cref="AdjustmentRules.HasNamedAxes"/>
    public bool HasNamedAxes { get; }

    public IdTable Ids { get; }

    public Growable<Point> Points { get; }

    /// <summary>The points that the file lists. The new ones follow them.</summary>
    public int ListedCount { get; }

    public UnitUse[] Units { get; }

    /// <summary>Where the column of heights stands.</summary>
    public int HeightPosition => _z;

    /// <inheritdoc cref="CsvSource.IsInMemory"/>
    public bool IsInMemory { get; }

    public Growable<ObservedPoint> Observed { get; }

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

    /// <summary>The index of a point that the file does not list. It is added at its first mention.</summary>
    /// <param name="id">As an observation has it.</param>
    /// <param name="line">That of the observation.</param>
    public int AddNew(ReadOnlySpan<byte> id, int line)
    {
        int index = Ids.Add(id);
        if (index == Points.Count)
            Points.Add(new Point(double.NaN, double.NaN, double.NaN, line, RoleOfNew(_x), RoleOfNew(_z)));
        return index;

        static Role RoleOfNew(int column) => column == Column.Absent ? Role.Unused : Role.Free;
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

    private UnreadColumn[] UnreadColumns(bool marksControl) =>
        [
            .. UnreadColumn.OfAnyTable,
            .. UnreadColumn.OfPoints,
            .. marksControl || _sigmas.HasColumns ? [] : UnreadColumn.WithoutControl,
            .. _sigmas.HasColumns ? [] : UnreadColumn.WithoutSigma,
        ];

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
        double z = hasHeight ? Metres(_z, _heightUnit) : double.NaN;
        Role plane = _x == Column.Absent ? Role.Unused : RoleOf(Parts.Plane, given, held, datum);
        Role height = _z == Column.Absent ? Role.Unused : RoleOf(Parts.Height, given, held, datum);
        Points.Add(new Point(x, y, z, _table.Line, plane, height));
        AddSigmas(given, held);
        _unread.Check();
    }

    [MethodImpl(Inline)]
    private (double X, double Y) ReadPlane() =>
        Surface == Surface.Geographic ? ReadPlace() : (Metres(_x, _planeUnit), Metres(_y, _planeUnit));

    [MethodImpl(Inline)]
    private double Metres(int column, WrittenUnit usual) => _table.Measure(column, _units.InPlaceOf(usual, column));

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
        double angle = _table.MeasureText(column, unsigned, _units.InPlaceOf(WrittenUnit.Degree, column), out _);
        if (angle < 0 && unsigned.Length < text.Length)
            _table.Problem($"{_table.Quoted(column)} is no angle in degrees.");
        return text.StartsWith(negative) || text.EndsWith(negative) ? -angle : angle;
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
            _table.Problem(IdTooLong);
        else
            _table.Problem($"duplicate id {_table.Quoted(_id)}; it is also on line {Points.Items[Ids.Find(id)].Line}.");
    }

    [MethodImpl(Inline)]
    private void AddSigmas(Parts given, Parts held)
    {
        if (!_sigmas.HasColumns)
            return;
        Coordinates sigmas = _sigmas.Read(given, held, _units.InPlaceOf(WrittenUnit.AssumedMetre, Column.Absent));
        int count = (double.IsNaN(sigmas.X) ? 0 : 2) + (double.IsNaN(sigmas.Z) ? 0 : 1);
        if (count > 0)
            Observed.Add(new ObservedPoint(Points.Count - 1, sigmas));
        ObservedCoordinateCount += count;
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
