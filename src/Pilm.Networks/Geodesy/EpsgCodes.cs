using System.Globalization;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// The coordinate systems that are known by their code in the EPSG Geodetic Parameter Dataset of IOGP.
/// </summary>
internal static class EpsgCodes
{
    public const string Prefix = "EPSG:";

    private const double North = 0;
    private const double South = ProjectionParameters.SouthernFalseNorthing;

    // The ellipsoid of each datum, by the code of its latitudes and longitudes.
    private static readonly (string Ellipsoid, int[] Codes)[] Datums =
    [
        ("grs80", [3824, 4121, 4141, 4167, 4171, 4173, 4180, 4258, 4269, 4283, 4490, 4617, 4619, 4659, 4661, 4669]),
        ("grs80", [4674, 4737, 4761, 4765, 6318, 6668, 6706, 7844, 9702]),
        ("wgs84", [4326, 4757]),
        ("wgs72", [4322]),
        ("airy", [4277]),
        ("airy_mod", [4300]),
        ("australian", [4202, 4203]),
        ("bessel", [4149, 4150, 4156, 4289, 4312, 4314]),
        ("grs67", [4237]),
        ("hayford", [4181, 4230, 4265, 4313]),
        ("krassovski", [4179]),
    ];

    private static readonly Dictionary<int, CoordinateSystem> Systems = [];

    static EpsgCodes()
    {
        foreach (var (ellipsoid, codes) in Datums)
        foreach (int code in codes)
            Systems[code] = new CoordinateSystem(Ellipsoid.Named(ellipsoid)!.Value, Grid: null, code);
        AddUtmFamilies();
        AddZonedGrids();
        AddMercatorGrids();
        AddConicGrids();
        AddOtherGrids();
    }

    public static IReadOnlyDictionary<int, CoordinateSystem> All => Systems;

    /// <summary>The number in "EPSG:25832", or a number alone.</summary>
    public static int? NumberOf(string text)
    {
        string digits = text.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) ? text[Prefix.Length..] : text;
        return int.TryParse(digits.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int code) ? code : null;
    }

    /// <summary>The lowest, where several codes name one system.</summary>
    public static int? CodeOf(CoordinateSystem system) =>
        Systems.Where(known => known.Value == system).Min(known => (int?)known.Key);

    /// <summary>The Greek and the Israeli datum use GRS80, but not at the earth's centre.</summary>
    public static bool IsShifted(int? geographicCode) => geographicCode is 4121 or 4141;

    private static void Add(int code, int datum, ProjectionParameters grid) =>
        Systems.Add(code, Systems[datum] with { Grid = grid });

    private static ProjectionParameters Grid(
        ProjectionMethod method,
        double latitude,
        double longitude,
        double scale,
        double easting,
        double northing
    ) => new(method, Geographic.OfDegrees(latitude, longitude), scale, easting, northing);

    private static ProjectionParameters Mercator(
        double latitude,
        double longitude,
        double scale,
        double easting,
        double northing
    ) => Grid(ProjectionMethod.TransverseMercator, latitude, longitude, scale, easting, northing);

    private static ProjectionParameters Cone(
        double latitude,
        double longitude,
        (double First, double Second) parallels,
        double easting,
        double northing
    ) =>
        WithParallels(
            Grid(ProjectionMethod.LambertConic, latitude, longitude, 1, easting, northing),
            parallels.First,
            parallels.Second
        );

    private static ProjectionParameters Polar(double parallel, double longitude, double scale, double falseOrigin)
    {
        double pole = Math.CopySign(90, parallel);
        return WithParallels(
            Grid(ProjectionMethod.PolarStereographic, pole, longitude, scale, falseOrigin, falseOrigin),
            parallel,
            0
        );
    }

    private static ProjectionParameters WithParallels(ProjectionParameters grid, double first, double second) =>
        grid with
        {
            FirstParallel = first * Angles.Degree,
            SecondParallel = second * Angles.Degree,
        };

    private static double Dms(int degrees, int minutes, double seconds = 0) =>
        degrees + minutes / 60.0 + seconds / 3600;

    private static void AddUtmFamilies()
    {
        AddZones(32601, datum: 4326, 1, 60, North); // WGS 84
        AddZones(32701, datum: 4326, 1, 60, South);
        AddZones(32201, datum: 4322, 1, 60, North); // WGS 72
        AddZones(32301, datum: 4322, 1, 60, South);
        AddZones(25828, datum: 4258, 28, 38, North); // ETRS89
        AddZones(3040, datum: 4258, 28, 37, North);
        AddZones(23028, datum: 4230, 28, 38, North); // ED50
        AddZones(26901, datum: 4269, 1, 23, North); // NAD83
        AddZones(6330, datum: 6318, 1, 19, North); // NAD83(2011)
        AddZones(3154, datum: 4617, 7, 10, North); // NAD83(CSRS)
        AddZones(2955, datum: 4617, 11, 13, North);
        AddZones(3158, datum: 4617, 14, 16, North);
        AddZones(2958, datum: 4617, 17, 21, North);
        AddZones(31965, datum: 4674, 11, 22, North); // SIRGAS 2000
        AddZones(31977, datum: 4674, 17, 25, South);
        AddZones(7846, datum: 7844, 46, 59, South); // GDA2020
        AddZones(28348, datum: 4283, 48, 58, South); // GDA94
        AddZones(20349, datum: 4203, 49, 56, South); // AGD84
        AddZones(20249, datum: 4202, 49, 58, South); // AGD66
        AddZones(6688, datum: 6668, 51, 55, North); // JGD2011
        AddZones(6707, datum: 6706, 32, 34, North); // RDN2008
        AddZones(7791, datum: 6706, 32, 34, North);
        AddZones(3006, datum: 4619, 33, 33, North); // SWEREF99 TM
        AddZones(3067, datum: 4258, 35, 35, North); // TM35FIN

        static void AddZones(int firstCode, int datum, int firstZone, int lastZone, double falseNorthing)
        {
            for (int zone = firstZone; zone <= lastZone; zone++)
                Add(firstCode + zone - firstZone, datum, ProjectionParameters.Utm(zone, falseNorthing));
        }
    }

    private static void AddZonedGrids()
    {
        for (int zone = 2; zone <= 5; zone++) // Germany, Gauss-Krüger
            Add(31464 + zone, datum: 4314, Mercator(0, 3 * zone, 1, 1e6 * zone + 500_000, 0));
        for (int zone = 5; zone <= 8; zone++) // Poland, CS2000
            Add(2171 + zone, datum: 9702, Mercator(0, 3 * zone, 0.999923, 1e6 * zone + 500_000, 0));
        for (int zone = 0; zone < 3; zone++) // Austria, Gauss-Krüger
            Add(31254 + zone, datum: 4312, Mercator(0, Dms(10 + 3 * zone, 20), 1, 0, -5_000_000));
        for (int zone = 5; zone <= 30; zone++) // Norway, NTM
            Add(5100 + zone, datum: 4258, Mercator(58, zone + 0.5, 1, 100_000, 1_000_000));
        for (int zone = 25; zone <= 45; zone++) // China, CGCS2000
            Add(4509 + zone, datum: 4490, Mercator(0, 3 * zone, 1, 500_000, 0));
        for (int zone = 42; zone <= 50; zone++) // France, CC42 to CC50
            Add(3900 + zone, datum: 4171, Cone(zone, 3, (zone - 0.75, zone + 0.75), 1.7e6, 1e6 * (zone - 41) + 2e5));
    }

    private static void AddMercatorGrids()
    {
        Add(27700, datum: 4277, Mercator(49, -2, 0.9996012717, 400_000, -100_000)); // Great Britain
        Add(2157, datum: 4173, Mercator(53.5, -8, 0.99982, 600_000, 750_000)); // Ireland
        Add(29903, datum: 4300, Mercator(53.5, -8, 1.000035, 200_000, 250_000));
        Add(4647, datum: 4258, Mercator(0, 9, 0.9996, 32_500_000, 0)); // Germany, with the zone in front
        Add(5650, datum: 4258, Mercator(0, 15, 0.9996, 33_500_000, 0));
        Add(2169, datum: 4181, Mercator(Dms(49, 50), Dms(6, 10), 1, 80_000, 100_000)); // Luxembourg
        Add(2180, datum: 9702, Mercator(0, 19, 0.9993, 500_000, -5_300_000)); // Poland
        Add(3763, datum: 4258, Mercator(Dms(39, 40, 5.73), -Dms(8, 7, 59.19), 1, 0, 0)); // Portugal
        Add(3003, datum: 4265, Mercator(0, 9, 0.9996, 1_500_000, 0)); // Italy
        Add(3004, datum: 4265, Mercator(0, 15, 0.9996, 2_520_000, 0));
        Add(2100, datum: 4121, Mercator(0, 24, 0.9996, 500_000, 0)); // Greece
        Add(3765, datum: 4761, Mercator(0, 16.5, 0.9999, 500_000, 0)); // Croatia
        Add(3794, datum: 4765, Mercator(0, 15, 0.9999, 500_000, -5_000_000)); // Slovenia
        Add(3346, datum: 4669, Mercator(0, 24, 0.9998, 500_000, 0)); // Lithuania
        Add(3059, datum: 4661, Mercator(0, 24, 0.9996, 500_000, -6_000_000)); // Latvia
        Add(2039, datum: 4141, Mercator(Dms(31, 44, 3.817), Dms(35, 12, 16.261), 1.0000067, 219_529.584, 626_907.39));
        Add(3414, datum: 4757, Mercator(Dms(1, 22), Dms(103, 50), 1, 28_001.642, 38_744.572)); // Singapore
        Add(3826, datum: 3824, Mercator(0, 121, 0.9999, 250_000, 0)); // Taiwan
        Add(5179, datum: 4737, Mercator(38, 127.5, 0.9996, 1_000_000, 2_000_000)); // Korea
        Add(5186, datum: 4737, Mercator(38, 127, 1, 200_000, 600_000));
        Add(2193, datum: 4167, Mercator(0, 173, 0.9996, 1_600_000, South)); // New Zealand
    }

    private static void AddConicGrids()
    {
        Add(2154, datum: 4171, Cone(46.5, 3, (49, 44), 700_000, 6_600_000)); // France
        var belgian = (Dms(51, 10, 0.00204), Dms(49, 50, 0.00204));
        Add(31370, datum: 4313, Cone(90, Dms(4, 22, 2.952), belgian, 150_000.013, 5_400_088.438));
        var (latitude, longitude) = (Dms(50, 47, 52.134), Dms(4, 21, 33.177));
        Add(3812, datum: 4258, Cone(latitude, longitude, (Dms(49, 50), Dms(51, 10)), 649_328, 665_262)); // Belgium
        Add(3416, datum: 4258, Cone(47.5, Dms(13, 20), (49, 46), 400_000, 400_000)); // Austria
        Add(31287, datum: 4312, Cone(47.5, Dms(13, 20), (49, 46), 400_000, 400_000));
        Add(3301, datum: 4180, Cone(Dms(57, 31, 3.19415), 24, (Dms(59, 20), 58), 500_000, 6_375_000)); // Estonia
        Add(3057, datum: 4659, Cone(65, -19, (64.25, 65.75), 500_000, 500_000)); // Iceland
        Add(3978, datum: 4269, Cone(49, -95, (49, 77), 0, 0)); // Canada
        Add(3347, datum: 4269, Cone(63.390675, -Dms(91, 52), (49, 77), 6_200_000, 3_000_000));
        Add(7845, datum: 7844, Cone(0, 134, (-18, -36), 0, 0)); // Australia
        Add(3112, datum: 4283, Cone(0, 134, (-18, -36), 0, 0));
        Add(7899, datum: 7844, Cone(-37, 145, (-36, -38), 2_500_000, 2_500_000)); // Victoria
        Add(3111, datum: 4283, Cone(-37, 145, (-36, -38), 2_500_000, 2_500_000));
        Add(8058, datum: 7844, Cone(-33.25, 147, (-30.75, -35.75), 9_300_000, 4_500_000)); // New South Wales
        Add(3308, datum: 4283, Cone(-33.25, 147, (-30.75, -35.75), 9_300_000, 4_500_000));
    }

    private static void AddOtherGrids()
    {
        var (latitude, longitude) = (Dms(52, 9, 22.178), Dms(5, 23, 15.5)); // Amersfoort
        Add(
            28992,
            datum: 4289,
            Grid(ProjectionMethod.ObliqueStereographic, latitude, longitude, 0.9999079, 155e3, 463e3)
        );
        Add(3844, datum: 4179, Grid(ProjectionMethod.ObliqueStereographic, 46, 25, 0.99975, 500e3, 500e3)); // Romania

        (latitude, longitude) = (Dms(46, 57, 8.66), Dms(7, 26, 22.5)); // Bern
        Add(2056, datum: 4150, Grid(ProjectionMethod.SwissMercator, latitude, longitude, 1, 2_600_000, 1_200_000));
        Add(21781, datum: 4149, Grid(ProjectionMethod.SwissMercator, latitude, longitude, 1, 600_000, 200_000));
        (latitude, longitude) = (Dms(47, 8, 39.8174), Dms(19, 2, 54.8584)); // Hungary
        Add(23700, datum: 4237, Grid(ProjectionMethod.SwissMercator, latitude, longitude, 0.99993, 650_000, 200_000));

        ProjectionParameters krovak = Grid(ProjectionMethod.Krovak, 49.5, Dms(24, 50), 0.9999, 0, 0);
        Add(5514, datum: 4156, WithParallels(krovak, 78.5, Dms(59, 42, 42.69689)));

        Add(3031, datum: 4326, Polar(-71, 0, 1, 0));
        Add(3976, datum: 4326, Polar(-70, 0, 1, 0));
        Add(3413, datum: 4326, Polar(70, -45, 1, 0));
        Add(3995, datum: 4326, Polar(71, 0, 1, 0));
        Add(5041, datum: 4326, Polar(90, 0, 0.994, 2_000_000)); // UPS
        Add(5042, datum: 4326, Polar(-90, 0, 0.994, 2_000_000));
        Add(32661, datum: 4326, Polar(90, 0, 0.994, 2_000_000));
        Add(32761, datum: 4326, Polar(-90, 0, 0.994, 2_000_000));
    }
}
