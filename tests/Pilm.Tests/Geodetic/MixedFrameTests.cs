using System.Globalization;
using System.Text.Json;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using static Pilm.Tests.Geodetic.DynAdjustWriter;

namespace Pilm.Tests.Geodetic;

/// <summary>DynAdjust's files in several reference frames or epochs.</summary>
public sealed class MixedFrameTests : IDisposable
{
    private const string Gda2020 = "GDA2020 01.01.2020";
    private static readonly Coordinates Melbourne = At(-37.8, 145);
    private static readonly Coordinates Albury = At(-36.1, 146.9);

    private readonly Scratch _scratch = new();

    [TheoryWith(Needs.SharedData)]
    [InlineData("../cases/systems/position-in-itrf", "../cases/systems/position-in-itrf/truth.txt", "GDA2020", 2020)]
    [InlineData("../cases/systems/baseline-epochs", "../cases/systems/baseline-epochs/truth.txt", "ITRF2014", 2025)]
    [InlineData("../cases/systems/dna-302", "../cases/systems/position-in-itrf/truth.txt", "GDA2020", 2020)]
    [InlineData("dynadjust/gnss-dna/input", "frames/gnss-network.txt", "GDA2020", 2020)]
    [InlineData("dynadjust/gnss-xml/input", "frames/gnss-network.txt", "GDA2020", 2020)]
    public void A_case_meets_its_truth_in_the_frame_that_it_names(
        string input,
        string truth,
        string frame,
        double epoch
    )
    {
        var solved = new Solved(_scratch, Path.Combine(Places.Data, input));
        string[][] rows = [.. File.ReadLines(Path.Combine(Places.Data, truth)).Select(line => line.Split(' '))];
        Assert.Equal(solved.Points.Count, rows.Length);
        foreach (string[] row in rows)
        {
            double[] xyz = Array.ConvertAll(row[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture));
            AssertAt(new Coordinates(xyz[0], xyz[1], xyz[2]), solved, row[0], 3e-4);
        }
        Assert.Equal((frame, epoch), ((string)solved.Summary["frame"]!, (double)solved.Summary["epoch"]!));
        Assert.DoesNotContain("frame", solved.Warnings, StringComparison.Ordinal);
    }

    [FactWith(Needs.SharedData)]
    public void The_case_in_GDA94_keeps_its_frame_and_takes_a_grid_in_radians()
    {
        string cases = Path.Combine(Places.Data, "..", "cases", "systems");
        var options = new NetworkOptions { Geoid = Path.Combine(cases, "geoid-radians", "g.gsb") };
        GeodeticReference reference = SurveyNetwork
            .Read(Path.Combine(cases, "gda94-gis"), options)
            .JobFor(new RunSettings())
            .Network.Reference!;
        Assert.Equal(4283, reference.System.GeographicCode);
        var (height, north, east) = reference.GeoidAt(0);
        Given.AssertClose([5, 1e-5, -1e-5], [height, north, east], 1e-10);
    }

    [TheoryWith(Needs.Proj)]
    [InlineData("ETRF2000 01.01.2010", "ITRF2014 01.01.2026", 2026, "EPSG:8405", 48, 11)]
    [InlineData("NAD83(2011) 01.01.2010", "ITRF2014 2024.5", 2024.5, "EPSG:8970", 39, -95)]
    [InlineData("NAD83(2011) 01.01.2010", "ITRF2014 01.01.2010", 2010, "EPSG:8970", 34, -118)]
    [InlineData("ITRF2014 01.01.2026", Gda2020, 2026, "-I EPSG:8049", -31, 116)]
    public void Positions_and_baselines_are_transformed(
        string ofStations,
        string ofMeasurements,
        double epoch,
        string operation,
        double latitude,
        double longitude
    )
    {
        var (a, b) = (At(latitude, longitude), At(latitude + 2, longitude + 2));
        string input = Folder(
            ofStations,
            Station("A", "FFF", a) + Station("B", "FFF", b),
            Position("A", a, ofMeasurements) + Baseline(b - a, ofMeasurements)
        );
        var solved = new Solved(_scratch, input);
        AssertAt(PublishedFrameTests.Cct(_scratch, a, epoch, operation), solved, "A");
        AssertAt(PublishedFrameTests.Cct(_scratch, b, epoch, operation), solved, "B");
        Assert.Equal(ofMeasurements.Split(' ')[0], (string)solved.Summary["transformed_from"]![0]!);
    }

    [FactWith(Needs.Proj)]
    public void Each_end_of_a_baseline_moves_with_its_own_plate()
    {
        var (a, b) = (At(50, 10), At(40, -90));
        Coordinates Earlier(Coordinates now, string plate) =>
            PublishedFrameTests.Cct(_scratch, now, 2005, $"+init=ITRF2014:{plate} +t_epoch=2025");
        string baseline = Baseline(Earlier(b, "NOAM") - Earlier(a, "EURA"), "ITRF2014 01.01.2005");
        string input = Folder("ITRF2014 01.01.2025", Station("A", "CCC", a) + Station("B", "FFF", b), baseline);
        AssertAt(b, new Solved(_scratch, input), "B");
    }

    [FactWith(Needs.Proj)]
    public void Held_stations_and_single_coordinates_of_another_frame_are_transformed()
    {
        var (place, height) = Ellipsoid.Grs80.FromGeocentric(Albury);
        string Single(char type, string value) => $"{type} {"C", -60}{value, 14}{"", 14}{0.001, 9}\n";
        Coordinates Moved(Coordinates position) => PublishedFrameTests.Cct(_scratch, position, 2030, "EPSG:8049");
        string input = Folder(
            Gda2020,
            Station("A", "FFF", Melbourne) + Station("C", "FFF", Albury),
            Baseline(Albury - Melbourne, Gda2020)
        );
        _scratch.Write("dna/z.stn", "!#=DNA 3.01 STN ITRF2014 01.01.2030\n" + Station("B", "CCC", Albury));
        _scratch.Write(
            "dna/z.msr",
            "!#=DNA 3.01 MSR ITRF2014 01.01.2030\n"
                + Single('P', Packed(place.Latitude))
                + Single('Q', Packed(place.Longitude))
                + Single('R', $"{height:F5}")
        );
        var solved = new Solved(_scratch, input);
        AssertAt(Moved(Albury), solved, "B");
        AssertAt(Moved(Albury), solved, "C");
    }

    [Fact]
    public void An_orthometric_height_is_the_same_in_every_frame()
    {
        string input = Folder(Gda2020, Station("A", "FFF", Melbourne), Baseline(Albury - Melbourne, Gda2020));
        _scratch.Write(
            "dna/z.stn",
            "!#=DNA 3.01 STN GDA94\n" + StationLine("B", "CCC", "LLH", "-36.06", "146.54", "160")
        );
        Dictionary<string, string> row = new Solved(_scratch, input).Points["B"];
        Assert.Equal(160, row.Number("height"), 1e-5);
        Assert.InRange((row.Number("latitude") + 36.1) * 111_000, 1.3, 1.6);
    }

    [Theory]
    [InlineData(Gda2020, "AGD66 01.01.1966", -37, 145, "no transformation between the two is known")]
    [InlineData(Gda2020, "WGS84 01.01.2020", -37, 145, "no transformation between the two is known")]
    [InlineData("ETRS89 01.01.1989", "ITRF2014 01.01.2020", 50, 10, "Name the realisation")]
    [InlineData(Gda2020, "ITRF2014 01.01.2026", 50, 10, "lies outside the area")]
    [InlineData(Gda2020, "ITRF2014 01.01.2026", -43.5, 172.6, "the motion of 'A' (latitude -43.5, longitude 172.6)")]
    [InlineData("NAD83(2011) 01.01.2010", "ITRF2014 01.01.2026", 34, -118, "the motion of 'A'")]
    [InlineData("ETRF2000 01.01.2008", "ETRF2000 01.01.2026", 38, 23, "the motion of 'A'")]
    [InlineData("ITRF2014 01.01.2010", "ITRF2014 01.01.2026", 36, 140, "the motion of 'A'")]
    [InlineData("Mine 01.01.2010", "Mine 01.01.2026", 50, 10, "the motion of 'A'")]
    [InlineData(Gda2020, "ITRF2014 ", -37, 145, "needs an epoch here")]
    [InlineData(Gda2020, "ITRF2014 07.31.2026", -37, 145, "needs an epoch here")]
    [InlineData("ITRF2014", Gda2020, -37, 145, "needs an epoch for")]
    [InlineData("", "GDA94 01.01.1994", -37, 145, "survey.stn:2 names no frame")]
    public void What_is_not_published_is_refused_by_its_line_unless_it_is_to_be_used_as_written(
        string ofStations,
        string ofMeasurements,
        double latitude,
        double longitude,
        string said
    )
    {
        var (a, b) = (At(latitude, longitude), At(latitude + 0.3, longitude));
        string stations = Station("A", "CCC", a) + Station("B", "FFF", b);
        foreach (string measurement in (string[])[Position("A", a, ofMeasurements), Baseline(b - a, ofMeasurements)])
            Outcome
                .Of("check", Folder(ofStations, stations, measurement))
                .Expect(2, "survey.msr:2: this is in")
                .Expect(2, said);

        var solved = new Solved(_scratch, _scratch["dna"], "--frames", "as-written");
        AssertAt(b, solved, "B");
        Assert.Contains("which are used as written", solved.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ITRF2014 01.01.2026", "ITRF2014 20.01.2026", 0.1)]
    [InlineData("ITRF2014 01.01.2020", "ITRF2014 01.01.2026", 0.005)]
    [InlineData("AGD66 01.01.1966", "agd66 01.01.2026", 1)]
    [InlineData("GDA94 01.01.1994", "GDA94 01.01.2026", 1)]
    [InlineData("Mine 01.01.2026", "MINE 1.1.2026", 1)]
    public void Epochs_that_cannot_matter_are_accepted_off_a_plate(string ofStations, string ofBaseline, double degrees)
    {
        var (a, b) = (At(36, 140), At(36 + degrees, 140));
        string input = Folder(ofStations, Station("A", "CCC", a) + Station("B", "FFF", b), Baseline(b - a, ofBaseline));
        AssertAt(b, new Solved(_scratch, input), "B");
    }

    [Theory, InlineData(-37, 145, "GDA2020"), InlineData(50, 10, null)]
    public void Files_that_name_no_frame_are_in_GDA2020_only_in_Australia(
        double latitude,
        double longitude,
        string? frame
    )
    {
        var (a, b) = (At(latitude, longitude), At(latitude + 0.1, longitude));
        string input = Folder("", Station("A", "CCC", a) + Station("B", "FFF", b), Baseline(b - a, " "));
        Assert.Equal(frame, (string?)new Solved(_scratch, input).Summary["frame"]);
    }

    [Fact]
    public void A_request_of_an_earlier_release_resumes_with_its_frames_as_written()
    {
        string input = Folder(Gda2020, Station("A", "FFF", Melbourne), Position("A", Melbourne, "ITRF2014 01.01.2030"));
        string run = Directory.CreateDirectory(_scratch["run"]).FullName;
        string path = JsonSerializer.Serialize(input);
        _scratch.Write(
            "run/run.pending.json",
            $$"""{"input":{"path":{{path}}},"settings":{},"outputs":{"files":["Points"]},"version":3}"""
        );
        Outcome.Of("resume", run).Expect(0, "used as written");
        Assert.Equal(Melbourne.Z, Written.Rows(run, "points.csv")[0].Number("z"), 1e-4);
    }

    public void Dispose() => _scratch.Dispose();

    private static Coordinates At(double latitude, double longitude) =>
        Ellipsoid.Grs80.ToGeocentric(Geographic.OfDegrees(latitude, longitude), 100);

    private static void AssertAt(Coordinates expected, Solved solved, string id, double tolerance = 1e-4)
    {
        Dictionary<string, string> row = solved.Points[id];
        var found = new Coordinates(row.Number("x"), row.Number("y"), row.Number("z"));
        Assert.InRange(GeodeticSurvey.Length(found - expected), 0, tolerance);
    }

    private static string Station(string name, string constraints, Coordinates at) =>
        StationLine(name, constraints, "XYZ", $"{at.X:F6}", $"{at.Y:F6}", $"{at.Z:F6}");

    private static string Position(string name, Coordinates at, string frame) =>
        Vector($"Y {name, -20}{"XYZ", -20}1", at, frame);

    private static string Baseline(Coordinates vector, string frame) => Vector($"G {"A", -20}B", vector, frame);

    private static string Vector(string start, Coordinates value, string frame) =>
        $"{start, -102}{frame.Split(' ')[0], 20}{frame.Split(' ')[1], 20}\n{value.X, 82:F6}{9e-6, 20}\n"
        + $"{value.Y, 82:F6}{0, 20}{9e-6, 20}\n{value.Z, 82:F6}{0, 20}{0, 20}{9e-6, 20}\n";

    private string Folder(string frame, string stations, string measurements)
    {
        Directory.CreateDirectory(_scratch["dna"]);
        _scratch.Write("dna/survey.stn", $"!#=DNA 3.01 STN 01.01.2027 {frame}\n{stations}");
        _scratch.Write("dna/survey.msr", $"!#=DNA 3.01 MSR 01.01.2027 {Gda2020}\n{measurements}");
        return _scratch["dna"];
    }
}
