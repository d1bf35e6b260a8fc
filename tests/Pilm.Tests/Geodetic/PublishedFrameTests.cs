using System.Globalization;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Tests.Geodetic;

/// <summary>Holds the transformations between frames, and the plates' motions, to PROJ.</summary>
public sealed class PublishedFrameTests : IDisposable
{
    private const double Tolerance = 1e-4;

    // One process for all pairs, where cs2cs would need hundreds. PROJ finds each route by itself.
    private const string Transform = """
        import functools, sys
        from osgeo import osr

        @functools.cache
        def frame(name):
            system = osr.SpatialReference()
            system.ImportFromEPSG(int(name))
            return system

        for line in open(sys.argv[1]):
            x, y, z, epoch, *codes = line.split()
            point = float(x), float(y), float(z), float(epoch)
            for source, target in zip(codes, codes[1:]):
                point = osr.CoordinateTransformation(frame(source), frame(target)).TransformPoint(*point)
            print(*point[:3])
        """;

    private static readonly Geographic[] InEachArea =
    [
        Geographic.OfDegrees(-30, 140),
        Geographic.OfDegrees(50, 10),
        Geographic.OfDegrees(45, -90),
        Geographic.OfDegrees(21, -158),
        Geographic.OfDegrees(13.5, 144.8),
    ];

    private readonly Scratch _scratch = new();

    public static TheoryData<string?, double, double> Towns { get; } =
        new()
        {
            { "AUST", -31.95, 115.86 }, // Perth
            { "AUST", -42.88, 147.33 }, // Hobart
            { "AUST", -12.46, 130.84 }, // Darwin
            { "AUST", -29.05, 167.95 }, // Norfolk Island
            { "EURA", 51.5, -0.1 }, // London
            { "EURA", 40.4, -3.7 }, // Madrid
            { "EURA", 55.0, 82.9 }, // Novosibirsk
            { "NOAM", 39.7, -105.0 }, // Denver
            { "NOAM", 25.8, -80.2 }, // Miami
            { "SOAM", -15.8, -47.9 }, // Brasília
            { "NUBI", -33.9, 18.4 }, // Cape Town
            { "SOMA", -4.6, 55.5 }, // Victoria, Seychelles
            { "ARAB", 24.7, 46.7 }, // Riyadh
            { "INDI", 13.0, 77.6 }, // Bengaluru
            { "PCFC", 21.3, -157.9 }, // Honolulu
            { "NAZC", -27.1, -109.4 }, // Easter Island
            { "ANTA", -77.8, 166.7 }, // McMurdo
            { null, -43.5, 172.6 }, // Christchurch
            { null, -54.5, 158.9 }, // Macquarie Island
            { null, -9.4, 147.2 }, // Port Moresby
            { null, 35.7, 139.7 }, // Tokyo
            { null, 34.1, -118.2 }, // Los Angeles
            { null, 61.2, -149.9 }, // Anchorage
            { null, 18.5, -66.1 }, // San Juan
            { null, -33.4, -70.7 }, // Santiago
            { null, 64.1, -21.9 }, // Reykjavík
            { null, 38.0, 23.7 }, // Athens
            { null, 39.9, 32.9 }, // Ankara
            { null, 1.3, 103.8 }, // Singapore
        };

    /// <summary>Runs a pipeline of PROJ's, or an EPSG operation, on one position.</summary>
    internal static Coordinates Cct(Scratch scratch, Coordinates position, double epoch, string operation)
    {
        string input = scratch.Write("cct.txt", $"{position.X} {position.Y} {position.Z} {epoch}\n");
        return PositionIn(Running.ToEnd("cct", ["-d", "7", .. operation.Split(' '), input]).Expect(0).Output);
    }

    [FactWith(Needs.Gdal)]
    public void Every_pair_of_frames_that_is_accepted_agrees_with_PROJ()
    {
        Dictionary<string, string> codes = FrameTables
            .Frames.Split('\n', StringSplitOptions.TrimEntries)
            .Select(row => row.Split(' '))
            .ToDictionary(cells => cells[0], cells => cells[2]);
        List<(string Pair, Coordinates Ours, string Question)> pairs = [];
        foreach (ReferenceFrame from in PublishedFrames.All)
        foreach (ReferenceFrame to in PublishedFrames.All.Where(other => other != from))
        {
            // A static frame has its own epoch, and is then reached along its plate.
            double epoch = 1995.25 + pairs.Count % 40;
            var change = FrameChange.Between(new DatedFrame(from, epoch), new DatedFrame(to, epoch));
            foreach (Geographic place in InEachArea.Where(place => change?.Covers(place) == true).Take(1))
            {
                // Left to itself, PROJ would take New Zealand's sets between these and ITRF96, wherever the place is.
                string[] ends = [from.Name, to.Name];
                bool needsLink = ends.Contains("ITRF96") && ends.Intersect(["ITRF94", "ITRF97", "ITRF2005"]).Any();
                string route = $"{codes[from.Name]} {(needsLink ? codes["ITRF2014"] : "")} {codes[to.Name]}";
                var (x, y, z) = Ellipsoid.Grs80.ToGeocentric(place, 100);
                Coordinates ours = change!.At(place).Helmert.Apply(new Coordinates(x, y, z));
                pairs.Add(($"{from.Name} to {to.Name}", ours, $"{x} {y} {z} {epoch} {route}\n"));
            }
        }

        string questions = _scratch.Write("pairs.txt", string.Concat(pairs.Select(pair => pair.Question)));
        string[] answers = Running
            .ToEnd("/usr/bin/python3", "-c", Transform, questions)
            .Expect(0)
            .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.InRange(pairs.Count, 700, 800);
        Assert.Equal(pairs.Count, answers.Length);
        Assert.DoesNotContain(
            pairs.Zip(answers, (pair, answer) =>
                (pair.Pair, Off: GeodeticSurvey.Length(pair.Ours - PositionIn(answer)))
            ),
            pair => !(pair.Off < Tolerance)
        );
    }

    [TheoryWith(Needs.Proj), MemberData(nameof(Towns))]
    public void A_town_moves_with_its_plate_as_in_PROJ_or_not_at_all(string? plate, double latitude, double longitude)
    {
        var place = Geographic.OfDegrees(latitude, longitude);
        Coordinates start = Ellipsoid.Grs80.ToGeocentric(place, 0);
        MarkChange change = FrameChange.Between(Dated("ITRF2014", 2005), Dated("ITRF2014", 2025))!.At(place);

        Coordinates expected = plate is null
            ? start
            : Cct(_scratch, start, 2025, $"+init=ITRF2014:{plate} +t_epoch=2005");
        Assert.InRange(GeodeticSurvey.Length(change.Helmert.Apply(start) - expected), 0, Tolerance);
        Assert.Equal(plate is null ? 20 : 0, change.UnmodelledYears);
    }

    [FactWith(Needs.Proj)]
    public void Between_two_global_frames_the_plate_turns_in_ITRF2014()
    {
        Coordinates start = Ellipsoid.Grs80.ToGeocentric(InEachArea[1], 0);
        Coordinates expected = Cct(_scratch, start, 2001, "EPSG:8074");
        expected = Cct(_scratch, expected, 2026, "+init=ITRF2014:EURA +t_epoch=2001");
        expected = Cct(_scratch, expected, 2026, "EPSG:9991");

        MarkChange change = FrameChange.Between(Dated("ITRF93", 2001), Dated("ITRF2020", 2026))!.At(InEachArea[1]);
        Assert.InRange(GeodeticSurvey.Length(change.Helmert.Apply(start) - expected), 0, Tolerance);
    }

    [Theory]
    [InlineData("gda 94", 4283), InlineData("ITRF1997", 8996), InlineData("NAD83 (CSRS) v7", 8255)]
    [InlineData("EPSG:7789", 9000), InlineData("AGD66", 4202), InlineData("WGS84", 4326), InlineData("Mine", null)]
    [InlineData("NZGD2000", 4167), InlineData("ETRS89", 4258), InlineData("WGS 84 (G1762)", 9057)]
    public void A_frame_is_known_by_any_spelling(string name, int? code) =>
        Assert.Equal(code, ReferenceFrame.Named(name).System.GeographicCode);

    public void Dispose() => _scratch.Dispose();

    private static DatedFrame Dated(string name, double epoch) => new(ReferenceFrame.Named(name), epoch);

    private static Coordinates PositionIn(string line)
    {
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        double Number(int k) => words[k] == "inf" ? double.NaN : double.Parse(words[k], CultureInfo.InvariantCulture);
        return new Coordinates(Number(0), Number(1), Number(2));
    }
}
