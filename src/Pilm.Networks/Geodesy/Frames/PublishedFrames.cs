namespace Pilm.Networks.Geodesy.Frames;

/// <summary>The frames of <see cref="FrameTables"/>, their transformations, and the plates' rotations.</summary>
internal static class PublishedFrames
{
    private const double Milliarcsecond = Angles.Arcsecond / 1000;

    // The frames that a route may pass through, the best tied first.
    private static readonly string[] Links = ["ITRF2014", "ITRF2020", "ITRF2008", "ITRF2005", "ITRF2000"];
    private static readonly string[] EarlyLinks = "ITRF97 ITRF96 ITRF94 ITRF93 ITRF92 ITRF91 ITRF90 ITRF89".Split(' ');

    private static readonly Dictionary<string, ReferenceFrame> ByKey = ReadFrames();
    private static readonly Lazy<Dictionary<(string From, string To), HelmertSet>> Sets = new(ReadSets);
    private static readonly Dictionary<string, Helmert> Rotations = ReadRotations();

    public static IEnumerable<ReferenceFrame> All => ByKey.Values.Distinct();

    /// <summary>The one in which the plates' rotations hold.</summary>
    public static ReferenceFrame Itrf2014 => ByKey["ITRF2014"];

    public static ReferenceFrame? Find(string key) => ByKey.GetValueOrDefault(key);

    /// <summary>In a year.</summary>
    public static Helmert RotationOf(string plate) => Rotations[plate];

    /// <summary>The set between two frames, or else two that meet in an ITRF. Null if there are none.</summary>
    public static HelmertSet[]? Route(ReferenceFrame from, ReferenceFrame to)
    {
        if (from.Key == to.Key)
            return [];
        if (Sets.Value.TryGetValue((from.Key, to.Key), out HelmertSet? direct))
            return [direct];

        // NAD83 was tied to the early ITRFs by other links than EPSG has between them, which differ by 7 cm.
        bool isAmerican = from.Plate == StablePlates.NorthAmerican || to.Plate == StablePlates.NorthAmerican;
        foreach (string link in isAmerican ? Links : [.. Links, .. EarlyLinks])
        {
            if (
                Sets.Value.TryGetValue((from.Key, link), out var first)
                && Sets.Value.TryGetValue((link, to.Key), out var second)
            )
                return [first, second];
        }
        return null;
    }

    private static Dictionary<string, ReferenceFrame> ReadFrames()
    {
        Dictionary<string, ReferenceFrame> frames = [];
        foreach (EpsgRow row in Rows(FrameTables.Frames, cells: 5))
        {
            string name = row.Text(0);
            string? plate = row.Text(3) == "-" ? null : row.Text(3);
            double epoch = row.Text(4) == "-" ? double.NaN : row.Number(4);
            FrameMotion motion =
                plate is null ? FrameMotion.Global
                : double.IsNaN(epoch) ? FrameMotion.PlateFixed
                : FrameMotion.Static;
            var system = new CoordinateSystem(Ellipsoid.Grs80, GeographicCode: row.Integer(1)) { Name = name };
            var frame = new ReferenceFrame(name, system, motion) { Plate = plate, DefiningEpoch = epoch };
            frames[frame.Key] = frames[$"EPSG{row.Text(1)}"] = frames[$"EPSG{row.Text(2)}"] = frame;
        }
        return frames;
    }

    private static Dictionary<(string, string), HelmertSet> ReadSets()
    {
        var areas = Rows(FrameTables.Areas, cells: 5).ToDictionary(row => row.Text(0), row => row.Area(1));
        Dictionary<(string, string), HelmertSet> sets = [];
        foreach (EpsgRow row in Rows(FrameTables.Sets, cells: 19))
        {
            var (from, to) = (ReferenceFrame.KeyOf(row.Text(1)), ReferenceFrame.KeyOf(row.Text(2)));
            var set = new HelmertSet(areas[row.Text(3)], row.Number(4), HelmertAt(row, 5), HelmertAt(row, 12));
            sets.Add((from, to), set);
            sets.Add((to, from), set.Inverted());
        }
        return sets;

        static Helmert HelmertAt(EpsgRow row, int first) =>
            new(1e-3 * row.Vector(first), Milliarcsecond * row.Vector(first + 3), 1e-9 * row.Number(first + 6));
    }

    private static Dictionary<string, Helmert> ReadRotations() =>
        Rows(FrameTables.Plates, cells: 4)
            .ToDictionary(row => row.Text(0), row => new Helmert(default, Milliarcsecond * row.Vector(1), 0));

    private static IEnumerable<EpsgRow> Rows(string table, int cells) =>
        table
            .Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Chunk(cells)
            .Select(row => new EpsgRow(row));
}
