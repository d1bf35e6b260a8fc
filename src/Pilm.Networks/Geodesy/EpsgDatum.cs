namespace Pilm.Networks.Geodesy;

/// <summary>A published way from a datum to WGS 84.</summary>
/// <param name="Code">EPSG's. Null for a frame that is taken for WGS 84 as it is, and for the user's own set.</param>
/// <param name="Accuracy">In metres. NaN for the user's own set.</param>
/// <param name="Shift">Its parameters.</param>
internal sealed record DatumTransformation(int? Code, double Accuracy, DatumShift Shift);

/// <summary>One of EPSG's systems of latitude and longitude, with its datum.</summary>
internal sealed class EpsgDatum(EpsgRow row)
{
    public const int Wgs84 = 4326;

    /// <summary>In metres: about what the imagery of a web map is good for.</summary>
    public const double MapAccuracy = 5;

    private static readonly EpsgTable Table = new("geographic");
    private static readonly EpsgTable Shifts = new("shifts");

    public static IEnumerable<EpsgDatum> All => Table.Rows.Select(each => new EpsgDatum(each));

    public int Code => row.Code;

    public string Name => row.Text(1);

    public string DatumName => row.Text(2);

    /// <summary>Esri's, for the system and for its datum.</summary>
    public string[] Aliases => row.Text(3).Split('|', StringSplitOptions.RemoveEmptyEntries);

    public string EllipsoidName => row.Text(4);

    public Ellipsoid Ellipsoid => Ellipsoid.Defined(row.Number(5), row.Number(6));

    /// <summary>In radians from Greenwich.</summary>
    public double PrimeMeridian => row.Number(7) * Angles.Degree;

    public AreaOfUse Area => row.Area(8);

    public CoordinateSystem System => new(Ellipsoid, Grid: null, Code) { Name = Name, Area = Area };

    public static EpsgDatum? Find(int? code) => code is int known && Table.Find(known) is { } row ? new(row) : null;

    /// <summary>Whether a map would show that its centre is not that of WGS 84.</summary>
    public bool IsShiftedAt(Geographic place) =>
        ToWgs84At(place)?.Shift.Translation is { } shift && shift.Dot(shift) > MapAccuracy * MapAccuracy;

    /// <summary>The most accurate that holds at a place, and of equals the newest. Null if none does.</summary>
    public DatumTransformation? ToWgs84At(Geographic place)
    {
        if (Code == Wgs84)
            return new DatumTransformation(Code: null, Accuracy: 0, default);
        return Shifts
            .RowsOf(Code)
            .Where(set => set.Area(3).Contains(place))
            .Select(set => new DatumTransformation(set.Integer(1), set.Number(2), ShiftOf(set)))
            .MinBy(set => (set.Accuracy, -set.Code));

        static DatumShift ShiftOf(EpsgRow set) => new(set.Vector(7), set.Vector(10), set.Number(13));
    }
}
