namespace Pilm.Networks.Input.Csv;

/// <summary>What the header of a points.csv says of all its rows.</summary>
internal sealed class PointColumns
{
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
    public static readonly Column Datum = new("datum");

    /// <param name="table">Before its first row.</param>
    /// <param name="surface">That of the coordinates.</param>
    /// <param name="gridUnit">Of plain coordinates, unless that is the metre.</param>
    public PointColumns(CsvTable table, Surface surface, WrittenUnit? gridUnit)
    {
        var (x, y, z) = AxesOn(surface);
        Surface = surface;
        Layout = LayoutOf(table, x, y, z)
            ?? throw table.Fatal("the coordinate columns must be x; x and y; z; or x, y and z.");
        if (surface == Surface.Projected && Layout is Layout.X or Layout.Z)
            throw table.Fatal("a map projection needs the columns x and y.");

        bool isOnLine = Layout == Layout.X;
        XAt = isOnLine ? Column.Absent : table.PositionOf(x);
        YAt = table.PositionOf(y);
        ZAt = table.PositionOf(isOnLine ? x : z);
        bool marksControl = table.PositionOf(Fixed) != Column.Absent || table.PositionOf(Datum) != Column.Absent;
        Sigmas = new PointSigmas(table, Layout, marksControl);
        Unread = UnreadColumns(marksControl);
        PlaneUnit = gridUnit ?? WrittenUnit.AssumedMetre;
        HeightUnit = table.UnitsOf(XAt).OfLengths is null ? PlaneUnit : WrittenUnit.AssumedMetre;

        string[] names = table.Header.Names;
        HasEllipsoidalHeights =
            surface == Surface.Geographic && ZAt != Column.Absent && !NamesAboveGeoid.Contains(names[ZAt]);
        HasNamedAxes = surface == Surface.Projected || (XAt != Column.Absent && names[XAt] != X.Name);
    }

    public Surface Surface { get; }

    public Layout Layout { get; }

    // Where each coordinate stands.
    public int XAt { get; }
    public int YAt { get; }
    public int ZAt { get; }

    // Of plain coordinates.
    public WrittenUnit PlaneUnit { get; }
    public WrittenUnit HeightUnit { get; }

    public PointSigmas Sigmas { get; }

    public UnreadColumn[] Unread { get; }

    public bool HasEllipsoidalHeights { get; }

    /// <inheritdoc cref="AdjustmentRules.HasNamedAxes"/>
    public bool HasNamedAxes { get; }

    /// <inheritdoc cref="InputOptions.HasMap"/>
    public bool HasMap { get; init; }

    public static Column[] WantedOn(Surface surface)
    {
        var (x, y, z) = AxesOn(surface);
        return [Id, x, y, z, Fixed, .. PointSigmas.Columns, Datum, Column.Unit, .. DescriptionCells.Columns];
    }

    /// <summary>Whether the file has columns for latitude and longitude, and none for x and y.</summary>
    public static bool AreGeographic(CsvSource source, InputOptions options)
    {
        var file = new InputFile(source.Path, options, new Findings());
        Column[] wanted = [Id, Latitude, Longitude, X, Y];
        try
        {
            using Utf8Text text = source.Open(file, wanted);
            var header = new CsvHeader(file, text, source.FirstLine, wanted);
            return header.PositionOf(X) == Column.Absent && header.PositionOf(Y) == Column.Absent;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static (Column X, Column Y, Column Z) AxesOn(Surface surface) =>
        surface == Surface.Geographic ? (Longitude, Latitude, Height) : (X, Y, Z);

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
            .. marksControl || Sigmas.HasColumns ? [] : UnreadColumn.WithoutControl,
            .. Sigmas.HasColumns ? [] : UnreadColumn.WithoutSigma,
        ];
}
