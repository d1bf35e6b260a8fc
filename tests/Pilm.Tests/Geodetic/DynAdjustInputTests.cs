using System.Text;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;
using Pilm.Networks.Input.DynAdjust;
using static Pilm.Tests.Geodetic.DynAdjustWriter;

namespace Pilm.Tests.Geodetic;

public sealed class DynAdjustInputTests : IDisposable
{
    private static readonly string Stations =
        StationHeader
        + StationLine("A", "CCC", "LLH", "-37.0000", "144.0000", "100")
        + StationLine("B", "FFF", "LLH", "-37.0030", "144.0000", "110")
        + StationLine("C", "FFF", "LLH", "-37.0000", "144.0030", "120");

    private readonly Scratch _scratch = new();

    public static TheoryData<string, string> BadMeasurements { get; } =
        new()
        {
            { Single("W", "A", "B", "1", "0.1"), "survey.msr:2: the measurement type 'W' is not one of A, B" },
            { Single("S", "A", "Q", "1", "0.1"), "survey.msr:2: the second station 'Q' is not in any station file" },
            { Single("S", "A", "A", "1", "0.1"), "survey.msr:2: the measurement names the same station twice" },
            { Single("S", "A", "B", "1,5", "0.1"), "survey.msr:2: the value '1,5' is not a number" },
            { Single("S", "A", "B", "-1", "0.1"), "survey.msr:2: a slope-distance cannot be negative" },
            { Single("S", "A", "B", "1", ""), "survey.msr:2: the standard deviation is missing" },
            { Single("S", "A", "B", "1", "0"), "survey.msr:2: the standard deviation must be greater than zero" },
            { Single("P", "A", "", "-37.7000", "1"), "survey.msr:2: the value '-37.7000' is not an angle" },
            {
                Single("B", "A", "B", "", "1", "10 61 00"),
                "survey.msr:2: the angle '10 61 00' is not degrees, minutes"
            },
            { "S A\tB\t1\t0.1\n", "survey.msr:2: this line has a tab" },
            { $"D {"A", -20}{"B", -20}{"2", -34}   0 00 00.000    1.000\n", "survey.msr:2: the file ends within" },
            { Baseline("1e-4", "2e-4"), "survey.msr:2: the covariance matrix is not positive definite" },
            { Baseline("-1e-4"), "survey.msr:2: the standard deviation must be greater than zero" },
            { $"G {"A", -20}B\n" + Baseline("1e-4"), "survey.msr:3: the measurement on line 2 needs another line" },
        };

    [Theory, MemberData(nameof(BadMeasurements))]
    public void A_bad_measurement_is_refused_by_its_line(string measurements, string said) =>
        Outcome.Of("check", Folder(Stations, MeasurementHeader + measurements)).Expect(2, said);

    [Theory]
    [InlineData("FXF", "LLH", "-37", "144", "", "the constraints 'FXF' are not")]
    [InlineData("FFF", "ENU", "1", "2", "", "the type 'ENU' is not one of")]
    [InlineData("FFF", "LLH", "144", "-37", "", "the latitude is over 90 degrees")]
    [InlineData("FFF", "XYZ", "500000", "5800000", "", "as geocentric coordinates these lie 557 km off")]
    [InlineData("FFF", "UTM", "5800000", "500000", "55", "the easting and northing lie far outside their zone")]
    [InlineData("FFF", "UTM", "500000", "5800000", "", "the zone is missing")]
    public void A_bad_station_is_refused_by_its_line(
        string constraints,
        string type,
        string first,
        string second,
        string zone,
        string said
    ) =>
        Outcome
            .Of(
                "check",
                Folder(Stations + StationLine("D", constraints, type, first, second, "0", zone), MeasurementHeader)
            )
            .Expect(2, $"survey.stn:5: {said}");

    [Theory]
    [InlineData("<Value>", "<Value>x", "survey.xml:15: Value 'x")]
    [InlineData("<First>P0<", "<First>Q<", "survey.xml:15: the first station 'Q' is not in any")]
    [InlineData("</DnaStation>", "</Station>", "survey.xml:3: this is not well-formed XML")]
    [InlineData("<Name>P0", "<Name>&outside;", "survey.xml:3: this is not well-formed XML")]
    [InlineData("GPSCovariance>", "Comment>", "this member has covariances with 0 others, but 1 follow it")]
    [InlineData("InstHeight>", "InstHight>", "survey.xml:15: the element 'InstHight' does not belong here")]
    [InlineData("<Total>2<", "<Total>3<", "Total is 3, but 2 follow")]
    public void Bad_DynaML_is_refused_by_its_line(string text, string spoilt, string said)
    {
        string path = new GeodeticSurvey(Geographic.OfDegrees(1, 1), "SXY").WriteDynaMl(_scratch);
        File.WriteAllText(path, File.ReadAllText(path).Replace(text, spoilt, StringComparison.Ordinal));
        Outcome.Of("check", path).Expect(2, said);
    }

    [Theory]
    [InlineData("12.3", 12.5)]
    [InlineData("-0.0036", -0.01)]
    [InlineData("-37.4752", -(37 + 47 / 60.0 + 52 / 3600.0))]
    [InlineData("7", 7)]
    [InlineData("3.6e-3", 0.01)]
    [InlineData("1.5960", 2)]
    public void A_packed_angle_is_split_as_text(string text, double degrees) =>
        Assert.Equal(
            degrees,
            new Source("", 0, new InputOptions(), new Findings()).PackedAngle(text, 1, "") / Angles.Degree,
            1e-12
        );

    [Theory]
    [InlineData("utf-8", "\r\n", false)]
    [InlineData("utf-8", "\r", true)]
    [InlineData("utf-16", "\n", false)]
    [InlineData("utf-16BE", "\r\n", false)]
    [InlineData("iso-8859-1", "\n", false)]
    public void Any_encoding_line_end_and_padding_of_accents_reads_the_same(
        string encoding,
        string lineEnd,
        bool padsBytes
    )
    {
        var survey = new GeodeticSurvey(
            Geographic.OfDegrees(1, 1),
            GeodeticSurvey.AllTypes.Replace("H", ""),
            count: 40
        );
        string input = survey.WriteDna(_scratch);
        Network clean = Given.Job(input).Network;
        foreach (string path in Directory.GetFiles(input))
        {
            string text = File.ReadAllText(path)
                .Replace("P1    ", padsBytes ? "Hövé" : "Hövé  ", StringComparison.Ordinal);
            File.WriteAllText(path, text.ReplaceLineEndings(lineEnd), Encoding.GetEncoding(encoding));
        }
        if (encoding == "iso-8859-1")
            Outcome.Of("check", input).Expect(2, "this line is not utf-8 text");
        Network read = Given.Job(input, encoding: encoding).Network;
        Assert.Equal("Hövé", read.Ids[1]);
        Assert.Equal(clean.Points, read.Points);
        Assert.Equal(clean.Observations, read.Observations);
    }

    [Theory]
    [InlineData("1.00", 10, 14, 11, 14)]
    [InlineData("3.00", 20, 14, 14, 7)]
    [InlineData("3.01", 20, 20, 20, 10)]
    [InlineData("3.02", 20, 20, 20, 10)]
    public void Each_version_has_its_own_columns(string version, int name, int number, int covariance, int scale)
    {
        string Station(string id, string z) =>
            $"{id.PadRight(name)}CCC XYZ{"6378137.000000".PadLeft(number)}{"0".PadLeft(number)}{z.PadLeft(number)}\n";
        string Row(string value, params string[] entries) =>
            value.PadLeft(2 + 3 * name + number)
            + string.Concat(entries.Select(entry => entry.PadLeft(covariance)))
            + "\n";
        string names = $"{"A".PadRight(name)}{"B".PadRight(2 * name)}";
        string angle = version == "1.00" ? "  -0  3045.000" : "  -03045.00000";
        Network network = Read(
            Folder(
                $"!#=DNA {version} STN\n{Station("A", "0")}{Station("B", "10")}",
                $"!#=DNA {version} MSR\nG {names}{"4".PadLeft(scale)}\n"
                    + $"{Row("1", "1.00000e-04")}{Row("2", "0", "4.00000e-04")}"
                    + $"{Row("3", "0", "0", "9.00000e-04")}Z {names}{"", 14}{angle}36.000000"
            )
        );
        Given.AssertClose([1, 2, 3, -0.5125], network.Observations.Select(o => o.Value / o.Unit.Size), 1e-12);
        Given.AssertClose([0.02, 0.04, 0.06, 0.01], network.Observations.Select(o => o.Sigma / o.Unit.Size), 1e-12);
    }

    [Theory]
    [InlineData("N33", 5_000_000, 45.15)]
    [InlineData("33N", 15_000_000, 45.15)]
    [InlineData("S33", 5_000_000, -45.15)]
    [InlineData("55", 5_000_000, -45.15)]
    public void A_zone_has_the_hemisphere_of_its_letter(string zone, double northing, double latitude)
    {
        Network network = Read(
            Folder(
                StationHeader + StationLine("A", "FFF", "UTM", "500000", $"{northing}", "0", zone),
                MeasurementHeader
            )
        );
        Assert.Equal(latitude, network.Reference!.PlaceOf(network.Points[0]).Latitude / Angles.Degree, 0.01);
    }

    [Theory, InlineData(null, 4), InlineData("twice", 16)]
    public void Vscale_counts_once_unless_DynAdjust_is_to_be_reproduced(string? use, double factor)
    {
        string input = Folder(Stations, MeasurementHeader + Baseline("1e-4", scales: $"{4, 10}{1, 10}{9, 10}{25, 10}"));
        var solved = new Solved(_scratch, input, use is null ? [] : ["--vscale", use]);
        double[] sigmas = [.. ((string[])["s_north", "s_east", "s_up"]).Select(solved.Points["B"].Number)];
        Given.AssertClose([0.01, 0.03, 0.05], sigmas.Select(sigma => sigma / Math.Sqrt(factor)), 1e-6);
        Assert.Equal(
            use is null,
            solved.Warnings.Contains("survey.msr:2: Vscale is applied once", StringComparison.Ordinal)
        );
    }

    [Theory, InlineData("LLH", 140), InlineData("LLh", 110)]
    public void A_geographic_position_has_its_covariances_in_radians(string coordinates, double height)
    {
        string position =
            $"Y {"B", -20}{coordinates, -20}1\n{"-37.0030", 82}{1e-18, 20}\n{"144.0000", 82}{0, 20}{4e-18, 20}\n"
            + $"{110, 82}{0, 20}{0, 20}{1e-4, 20}\n";
        string geoid = _scratch.Write("list.geo", "\nA 30 0 0\nB 30 0 0\nC 30 0 0");
        Dictionary<string, string> row = new Solved(
            _scratch,
            Folder(Stations, MeasurementHeader + position),
            "--geoid",
            geoid
        ).Points["B"];
        double[] found =
        [
            .. ((string[])["height", "orthometric_height", "s_north", "s_east", "s_up"]).Select(row.Number),
        ];
        Given.AssertClose([height, height - 30, 0.006359, 0.010199, 0.01], found, 2e-6);
    }

    [Fact]
    public void Ignored_measurements_and_directions_are_passed_over_whatever_they_hold()
    {
        string Direction(string start, string second, string third, int degrees) =>
            $"{start, -22}{second, -20}{third, -34}{degrees, 4} 00 00.000    1.000\n";
        string measurements =
            Single("S*", "A", "Q", "x", "")
            + Baseline("x").Replace("G ", "G*", StringComparison.Ordinal)
            + Direction("D A", "B", "2", 10)
            + Direction("D*", "", "Q", 20)
            + Direction("D", "", "C", 30)
            + Direction("D*B", "A", "1", 40)
            + Direction("D", "", "C", 50);
        Given.AssertClose(
            [10, 30],
            Read(Folder(Stations, MeasurementHeader + measurements)).Observations.Select(o => o.Value / Angles.Degree),
            1e-12
        );
    }

    [Fact]
    public void A_number_that_runs_out_of_its_columns_is_read_whole() =>
        Assert.Equal(
            [(1234.5678, 0.012)],
            Read(Folder(Stations, $"{MeasurementHeader}L {"A", -20}{"B", -50}{"1234.5678", -25}0.012\n"))
                .Observations.Select(o => (o.Value, o.Sigma))
        );

    [Theory]
    [InlineData("    0.005  1.523  1.678", 1.523, 1.678)]
    [InlineData("    0.005   1.523  1.678", 1.523, 1.678)]
    [InlineData("     0.005   1.523  1.678", 1.523, 1.678)]
    [InlineData("    0.005101.523101.678", 101.523, 101.678)]
    [InlineData("    0.005         1.678", 0, 1.678)]
    [InlineData("    0.005  1.523", 1.523, 0)]
    public void Heights_beside_their_columns_are_read_whole(string fields, double instrument, double target)
    {
        Network network = Read(Folder(Stations, $"{MeasurementHeader}{Single("S", "A", "B", "925", fields)}"));
        Assert.Equal(0.005, network.Observations[0].Sigma);
        Given.AssertClose([target - instrument, target], [network.HeightOffsets[0], network.TargetHeights[0]], 1e-12);
    }

    [Theory, InlineData("    0.005   1.523"), InlineData("     0.005  1.523")]
    public void One_height_across_its_columns_is_refused(string fields) =>
        Outcome
            .Of("check", Folder(Stations, $"{MeasurementHeader}{Single("S", "A", "B", "925", fields)}"))
            .Expect(2, "is out of its columns");

    [Theory]
    [InlineData("ETRF2000", "33", 45.15)]
    [InlineData("ITRF2014", "55", -45.15 + 9)]
    [InlineData("NZGD2000", "59", -45.15)]
    [InlineData("ITRF2014", "33", double.NaN)]
    [InlineData("GDA2020", "33", double.NaN)]
    public void A_zone_without_a_letter_takes_the_hemisphere_that_is_evident(string frame, string zone, double latitude)
    {
        string station = StationLine("A", "FFF", "UTM", "500000", zone == "55" ? "6000000" : "5000000", "0", zone);
        string input = Folder($"!#=DNA 3.01 STN {frame} 01.01.2020\n{station}", MeasurementHeader);
        if (double.IsNaN(latitude))
        {
            Outcome.Of("check", input).Expect(2, "survey.stn:2: neither the zone nor the frame says which hemisphere");
            return;
        }
        Network network = Read(input);
        Assert.Equal(latitude, network.Reference!.PlaceOf(network.Points[0]).Latitude / Angles.Degree, 0.01);
    }

    [Theory]
    [InlineData("B", "FFF", "-37.00301", "111", 0, "the station 'B' is also at survey.stn:3")]
    [InlineData("B", "FFF", "-37.0040", "110", 2, "m from here. Rename one if they are two marks")]
    [InlineData("B", "FFF", "-37.0030", "150", 2, "but 40.000 m from here")]
    [InlineData("A", "CCC", "-37.0000", "100.02", 2, "but 0.020 m from here")]
    public void A_repeated_station_must_be_the_same_mark(
        string name,
        string constraints,
        string latitude,
        string height,
        int exit,
        string said
    )
    {
        string again = StationLine(name, constraints, "LLH", latitude, "144.0000", height);
        Outcome.Of("check", Folder(Stations + again, MeasurementHeader + Baseline("1e-4"))).Expect(exit, said);
    }

    [Theory]
    [InlineData("AUS.SNX", "%=SNX 2.02 AUS\n+SOLUTION/ESTIMATE\n", 2, "AUS.SNX:1: this file holds a SINEX solution")]
    [InlineData(
        "breaks.txt",
        "%=SNX 2.02\n+SOLUTION/DISCONTINUITY\n",
        2,
        "breaks.txt:1: this file holds discontinuities"
    )]
    [InlineData("names.txt", "!#=DNA 3.01 REN\nA    1\n", 2, "names.txt:1: this file holds a renaming")]
    [InlineData("survey.renaming", "A    1\n", 2, "survey.renaming:1: this file holds a renaming")]
    [InlineData("v.txt", "---\nGNSS BASELINE VARIANCE MATRIX SCALAR FILE\n", 2, "v.txt:1: this file holds scalars")]
    [InlineData("survey.typeb", "!#=DNA 1.00 TBU\n", 0, "survey.typeb:1: its type B uncertainties are not added")]
    [InlineData("survey.geo", "title\nA 1 2 3\n", 0, "survey.geo:1: this geoid is not used")]
    public void No_other_file_of_DynAdjust_is_passed_over_without_a_word(
        string name,
        string text,
        int exit,
        string said
    )
    {
        string input = Folder(Stations, MeasurementHeader + Baseline("1e-4"));
        _scratch.Write($"dna/{name}", text);
        Outcome.Of("check", input).Expect(exit, said);
    }

    [Fact]
    public void A_folder_may_hold_several_surveys_but_none_twice_and_none_without_its_header()
    {
        string input = Folder(Stations, MeasurementHeader + Baseline("1e-4"));
        _scratch.Write("dna/z.txt", Stations + StationLine("D", "FFF", "LLH", "-37.01", "144", "0"));
        _scratch.Write("dna/more.txt", MeasurementHeader + Single("S", "A", "D", "1850", "0.01"));
        _scratch.Write("dna/survey.msr.bak", MeasurementHeader + Baseline("1e-4"));
        Outcome
            .Of("check", input)
            .Expect(0, "z.txt:2: the station 'A' is also at survey.stn:2")
            .Expect(0, "'D' (z.txt:5)");

        File.Move(_scratch["dna/survey.msr.bak"], _scratch["dna/z.msr"]);
        Outcome.Of("check", input).Expect(2, "z.msr:1: these are the same measurements as in");
        _scratch.Write("dna/z.msr", Baseline("1e-4"));
        Outcome.Of("check", input).Expect(2, "z.msr:1: a DNA file begins with a header");
        _scratch.Write("dna/z.txt", Stations.Replace("CCC", "FFF", StringComparison.Ordinal));
        Outcome.Of("check", input).Expect(2, "z.txt:2: the station 'A' is also at").Expect(2, "is held differently");
        Outcome.Of("check", _scratch["dna/survey.stn"]).Expect(2, "there are no measurements. Name a folder");
    }

    [Fact]
    public void A_line_without_end_is_refused_before_it_fills_the_memory() =>
        Outcome
            .Of("check", Folder(Stations + new string('x', 200_000), MeasurementHeader))
            .Expect(2, "survey.stn:5: the line is longer than");

    public void Dispose() => _scratch.Dispose();

    private static Network Read(string input) => new DynAdjustFiles(input, new InputOptions()).Read(geoid: null);

    private static string Single(
        string type,
        string first,
        string second,
        string value,
        string sigma,
        string angle = ""
    ) => $"{type, -2}{first, -20}{second, -40}{value, 14}{angle, 14}{sigma, 9}\n";

    private static string Baseline(string variance, string covariance = "0", string scales = "") =>
        $"G {"A", -20}{"B", -40}{scales}\n{444, 82}{variance, 20}\n{-322, 82}{covariance, 20}{variance, 20}\n"
        + $"{-744, 82}{0, 20}{0, 20}{variance, 20}\n";

    private string Folder(string stations, string measurements)
    {
        Directory.CreateDirectory(_scratch["dna"]);
        _scratch.Write("dna/survey.stn", stations);
        _scratch.Write("dna/survey.msr", measurements);
        return _scratch["dna"];
    }
}
