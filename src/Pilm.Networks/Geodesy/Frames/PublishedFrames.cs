using System.Globalization;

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
        foreach (string[] row in Rows(FrameTables.Frames, cells: 5))
        {
            string? plate = row[3] == "-" ? null : row[3];
            double epoch = row[4] == "-" ? double.NaN : Number(row[4]);
            FrameMotion motion =
                plate is null ? FrameMotion.Global
                : double.IsNaN(epoch) ? FrameMotion.PlateFixed
                : FrameMotion.Static;
            var system = new CoordinateSystem(Ellipsoid.Grs80, GeographicCode: (int)Number(row[1])) { Name = row[0] };
            var frame = new ReferenceFrame(row[0], system, motion) { Plate = plate, DefiningEpoch = epoch };
            frames[frame.Key] = frames[$"EPSG{row[1]}"] = frames[$"EPSG{row[2]}"] = frame;
        }
        return frames;
    }

    private static Dictionary<(string, string), HelmertSet> ReadSets()
    {
        Dictionary<string, AreaOfUse> areas = Rows(FrameTables.Areas, cells: 5)
            .ToDictionary(
                row => row[0],
                row => AreaOfUse.OfDegrees(Number(row[1]), Number(row[2]), Number(row[3]), Number(row[4]))
            );
        return Rows(FrameTables.Sets, cells: 19)
            .Select(SetOf)
            .SelectMany(set => new[] { set, set.Inverted() })
            .ToDictionary(set => (set.From.Key, set.To.Key));

        HelmertSet SetOf(string[] row) =>
            new(
                Code: (int)Number(row[0]),
                From: ByKey[ReferenceFrame.KeyOf(row[1])],
                To: ByKey[ReferenceFrame.KeyOf(row[2])],
                Area: areas[row[3]],
                Epoch: Number(row[4]),
                Parameters: HelmertOf(row[5..]),
                Rates: HelmertOf(row[12..])
            );

        static Helmert HelmertOf(string[] cells) =>
            new(1e-3 * Vector(cells), Milliarcsecond * Vector(cells[3..]), 1e-9 * Number(cells[6]));
    }

    private static Dictionary<string, Helmert> ReadRotations() =>
        Rows(FrameTables.Plates, cells: 4)
            .ToDictionary(row => row[0], row => new Helmert(default, Milliarcsecond * Vector(row[1..]), 0));

    private static IEnumerable<string[]> Rows(string table, int cells) =>
        table.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Chunk(cells);

    private static Coordinates Vector(string[] cells) => new(Number(cells[0]), Number(cells[1]), Number(cells[2]));

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
}
