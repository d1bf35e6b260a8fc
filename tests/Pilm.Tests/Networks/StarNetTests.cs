using System.Text.Json.Nodes;
using Pilm.Cli.Runs;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Input.StarNet;

namespace Pilm.Tests.Networks;

public sealed class StarNetTests : IDisposable
{
    private const double Foot = 1200.0 / 3937;

    private const string Instrument = """
        [Instrument]
        distance_std_err 0.003
        edm_ppm 2
        angle_std_err 4
        direction_std_err 3
        azimuth_std_err 4
        zenith_std_err 6
        delta_elev_std_err 0.01
        level_std_err 0.0001
        [InstrumentLibrary]
        instrument_name Tall
        vertical_centering_error 0.005
        instrument_name Loose
        instrument_centering_error 0.003
        target_centering_error 0.004
        """;

    // A rectangle of 400 by 300, with 1 in the south-west and 2 north of it.
    private const string Control = "C 1 5000 1000 ! !\n";
    private const string Ring =
        Control + "B 1-2 0-0-0 !\nTB 4\nT 1 270-00-00 300\nT 2 270-00-00 400\nT 3 -90-00-00 300\nT 4 270 400\nTE 1\n";

    private const string Everything = """
        C 1 5000 1000 50 ! ! ! 'Pillar
        C 2 5300 1000 50 0.01 0.01 *
        .INST Loose
        DB 1
        DN 2 0-00-00
        DM 3 53-07-48.4 500 90-00-00 & 0.01 & 1.5/1.5
        DE
        .DELTA ON
        TB N0-00-00E
        T 2 90-00-00 400 0
        TE 3 270-00-00 S0-00-00E
        .UNITS GONS
        SS 3-2-9 100 20 1.5
        L 1-3 0.001 500
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [TheoryWith(Needs.SharedData)]
    [InlineData("level", "expected.json")]
    [InlineData("underground", "expected.json")]
    [InlineData("gnss", "expected.json")]
    [InlineData("combined", "expected.json")]
    [InlineData("plan", "planned.json")]
    public void A_real_job_agrees_with_its_listing(string name, string answers)
    {
        string folder = Path.Combine(Places.Data, "field", $"starnet-{name}");
        JsonNode expected = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, answers)))!;
        var options = new NetworkOptions { IsPlan = name == "plan" };
        AdjustedNetwork result = SurveyNetwork.Read(Path.Combine(folder, "input"), options).Adjust();
        Assert.Equal((int?)expected["dof"] ?? 535, result.DegreesOfFreedom);
        foreach (var (id, values) in expected["points"]!.AsObject())
        {
            AdjustedPoint point = result[id];
            double? scale = result.PrecisionScale;
            double?[] found =
            [
                point.X,
                point.Y,
                point.Z,
                point.SigmaX / scale,
                point.SigmaY / scale,
                point.SigmaZ / scale,
            ];
            foreach (var (at, value) in values!.AsArray().Index().Where(entry => entry.Item is not null))
                Assert.Equal((double)value!, found[at]!.Value, at < 3 ? 5e-4 : 0.02 * (double)value! + 1e-4);
        }
    }

    [Theory]
    [InlineData(Ring, 3)]
    [InlineData(Control + "TB S45-00-00W\nT 1 135-00-00 300\nT 2 270-00-00 400\nTE 3 270-00-00 180-00-00", 1)]
    [InlineData(Control + ".MAP ON\nTB\nT 1 N00-00-00E 300\nT 2 N90-00-00E 400\nT 3 S53-07-48.368W 500\nTE 1", 2)]
    [InlineData(".ORDER EN FROM\n.sep :\nc,1,1000,5000,!!\nBM 1:2 0.0000 300\nM 1:2:3 270.0000 400 'Pin # 3", 0)]
    [InlineData(Control + ".U FeetInt GONS\nBM 1-2 0 984.251969\n.UNITS\n.MULT 2\nM 2-1-3 270-0-0 200", 0)]
    [InlineData(
        Control + "BM 1-2 0-0-0 300\n.DATA OFF\nnonsense\n.DATA ON\nM 2-1-3 ? 400\nA 2-1-3 270-0-0\nD 1-3 9 *",
        0
    )]
    [InlineData(Control + "BM 1-2 0-0-0 300\n.3D\n.CURVE OFF\nM 2-1-3 270-0-0 500 53-07-48.368 1.5/1.7", 0)]
    [InlineData(Control + "BM 1-2 0-0-0 300\n.SCALE 0.9996\nM 2-1-3 270-0-0 400.160064", 0)]
    public void One_figure_in_many_spellings_gives_the_same_points(string data, int degrees)
    {
        AdjustedNetwork result = Adjust("adjustment_type 2D", data);
        Assert.True(result.IsUsable, result.ToString());
        Assert.Equal(1400, result["3"].X!.Value, 1e-4);
        Assert.Equal(5300, result["3"].Y!.Value, 1e-4);
        Assert.Equal(degrees, result.DegreesOfFreedom);
    }

    [Fact]
    public void A_project_in_feet_has_its_results_in_feet()
    {
        string project = Write("adjustment_type 2D\nlinear_units FeetUS", Ring);
        Outcome.Of("solve", project, "--out", _scratch["out"]).Expect(0);
        Dictionary<string, string> row = Written.Rows(_scratch["out"], "points.csv").Single(row => row["id"] == "3");
        Assert.Equal(
            ("usft", 1400, 5300),
            (row["unit"], Math.Round(row.Number("x"), 4), Math.Round(row.Number("y"), 4))
        );
        Assert.Equal(1400 * Foot, SurveyNetwork.Read(project).Adjust()["3"].X!.Value, 1e-5);
    }

    // A sight of 1 km at the horizon rises by (1 - 2k) d² / 2R.
    [Theory]
    [InlineData("", 0.06749)]
    [InlineData(".REFRACTION 0.25", 0.03924)]
    [InlineData(".CURVE OFF", 0)]
    public void Each_sight_has_the_refraction_of_its_line(string option, double rise)
    {
        string data = $"C 1 0 0 0 ! ! !\nBM 1-2 0-0-0 1000 90-0-0\n{option}\nBM 1-3 90-0-0 1000 90-0-0";
        AdjustedNetwork result = Adjust("adjustment_type 3D", data);
        Assert.Equal(0.06749, result["2"].Z!.Value, 2e-5);
        Assert.Equal(rise, result["3"].Z!.Value, 2e-5);
    }

    [Fact]
    public void A_scale_factor_leaves_heights_alone()
    {
        AdjustedNetwork result = Adjust(
            "scale_factor 0.999",
            "C 1 0 0 0 ! ! !\n.CURVE OFF\nBM 1-2 0-0-0 500 53-07-48.368 2/1"
        );
        Assert.Equal(399.6, result["2"].Y!.Value, 1e-4);
        Assert.Equal(301, result["2"].Z!.Value, 1e-4);
    }

    // The two zenith angles' figures are from a listing of Star*Net, and the others from its manual's formulas.
    [Theory]
    [InlineData(".INST Tall\nBM 1-2 0-0-0 100 90-0-0", 2, 15.77 / 3600)]
    [InlineData(".INST Tall\nBM 1-2 0-0-0 50 70-0-0", 2, 28.06 / 3600)]
    [InlineData(".INST Tall\nBM 1-2 0-0-0 500 60-0-0", 1, 0.005339)]
    [InlineData(".INST Loose\nBM 1-2 0-0-0 100 90-0-0", 0, 11.062 / 3600)]
    [InlineData(".INST Loose\nBM 1-2 0-0-0 100 90-0-0 & 0.012 &", 1, 0.012)]
    [InlineData(".INST Loose\n.ADDC ON\nBM 1-2 0-0-0 100 90-0-0 & 0.012 &", 1, 0.013)]
    [InlineData(".INST Loose\nM 1-2-3 90-0-0 100 90-0-0\nBM 1-2 0-0-0 100 90-0-0", 0, 15.124 / 3600)]
    [InlineData("BM 1-2 0-0-0 2000 90-0-0", 1, 0.007)]
    [InlineData(".EDM PROP\nBM 1-2 0-0-0 2000 90-0-0", 1, 0.005)]
    [InlineData("L 1-2 0.5 400", 0, 0.002)]
    public void Standard_errors_follow_the_instrument(string data, int row, double sigma) =>
        Assert.Equal(sigma, Adjust("", $"C 1 0 0 0 ! ! !\n{data}").Observations[row].Sigma, 1e-3 * sigma);

    [Fact]
    public void Side_shots_move_no_other_point()
    {
        AdjustedNetwork result = Adjust(
            "adjustment_type 2D",
            $"SS 1-2-3 90-0-0 7\nSS 1-2-X 90-0-0 8\nSS 1-2-X 90-0-0 9\n{Ring}"
        );
        Assert.Equal(
            [1400, 1007, 1008, 1009],
            ((string[])["3", "3 (2)", "X", "X (2)"]).Select(id => Math.Round(result[id].X!.Value, 4))
        );
        Assert.Equal(3, result.DegreesOfFreedom);
    }

    [Fact]
    public void An_included_file_inherits_the_options_and_keeps_its_own()
    {
        Directory.CreateDirectory(_scratch["Data"]);
        _scratch.Write("Data/first leg.DAT", "C 1 1000 5000 ! !\n.UNITS GONS Centimeters\nBM 1-2 0 30000");
        string data = ".ORDER EN\n.INCLUDE \"C:\\Jobs\\Data\\First Leg.dat\"\nM 2-1-3 270-0-0 400";
        Assert.Equal(1400, Adjust("adjustment_type 2D", data)["3"].X!.Value, 1e-4);

        // A node has copies of the files in one folder, and no others.
        string project = _scratch["job.snproj"];
        var copies = InputFormats
            .Find(project)!
            .PartsOf(project)
            .ToDictionary(part => $"sent/{Path.GetFileName(part.Path)}", part => part.Path);
        Assert.Equal(
            1400,
            InputDisk.ConfinedTo(copies, () => SurveyNetwork.Read(copies.Keys.First())).Adjust()["3"].X!.Value,
            1e-4
        );
    }

    [Fact]
    public void A_plan_takes_the_length_of_a_line_of_levels()
    {
        string project = Write("adjustment_type Lev", "E 1 10 !\nL 1-2 ? 400");
        Assert.Equal(
            0.002,
            SurveyNetwork.Read(project, new NetworkOptions { IsPlan = true }).Adjust()["2"].SigmaZ!.Value,
            1e-9
        );
    }

    [Fact]
    public void A_data_file_means_what_the_project_beside_it_says()
    {
        Write("adjustment_type 2D\ncoordinate_order EN", Ring);
        Assert.Equal(5400, SurveyNetwork.Read(_scratch["job.dat"]).Adjust()["3"].X!.Value, 1e-4);
    }

    [Fact]
    public void Without_a_project_the_weights_lie_beside_the_file()
    {
        string path = _scratch.Write("job.dat", "C 1 0 0 0 ! ! !\nD 1-2 500\nB 1-2 0-0-0\nV 1-2 53-07-48.368");
        Assert.Contains(
            "weights.csv",
            Assert.Throws<NetworkInputException>(() => SurveyNetwork.Read(path)).Message,
            StringComparison.Ordinal
        );
        _scratch.Write("weights.csv", "kind,sigma\ndistance,2mm+2ppm\nazimuth,5\"\nzenith,5\"\n");
        AdjustedNetwork result = SurveyNetwork.Read(path).Adjust();
        Assert.Equal(0.003, result.Observations[0].Sigma, 1e-9);
        Assert.Equal(400, result["2"].Y!.Value, 0.01);
    }

    // The coordinates and the grid's scale are PROJ's.
    [Fact]
    public void A_plane_job_in_a_state_plane_is_reduced_from_the_project_elevation()
    {
        const string Options =
            "adjustment_type 2D\nlinear_units FeetUS\nlocal_or_grid_adjustment 1\n"
            + "coordinate_system_name CA83-IIIF\nproject_elevation 1000\ngeoid_height -30";
        AdjustedNetwork result = Adjust(Options, "P 1 38-00-00 122-00-00 ! !\nBM 1-2 N90-00-00E 1000");
        Assert.Equal(6129466.2196, result["1"].X!.Value / Foot, 0.001);
        Assert.Equal(2190049.8295, result["2"].Y!.Value / Foot, 0.001);
        Assert.Equal(1000 * 0.99993859 * (1 - 970 / 6_387_000.0), (result["2"].X - result["1"].X)!.Value / Foot, 0.001);
    }

    [Theory]
    [InlineData("UTM83-19", 26919)]
    [InlineData("UTM84-33S", 32733)]
    [InlineData("ETRS89.UTM-32N", 25832)]
    [InlineData("MGA-55", 28355)]
    [InlineData("CA83IIIF", 2227)]
    [InlineData("CA83-IF", 2225)]
    [InlineData("CA83-II", 26942)]
    [InlineData("TX83-NCF", 2276)]
    [InlineData("AZ83-CIF", 2223)]
    [InlineData("AL83-EF", 26929)]
    [InlineData("NY83-LIF", 2263)]
    [InlineData("MA83F", 2249)]
    [InlineData("NSRS11.TX-CF", 6578)]
    [InlineData("TXHP-C", 2846)]
    [InlineData("CA-III", 26743)]
    [InlineData("OSGB36 / British National Grid", 27700)]
    [InlineData("TX83-Q", null)]
    public void A_grid_is_known_by_its_usual_name(string name, int? code) =>
        Assert.Equal(code, GridNames.Find(name)?.Code);

    [Theory]
    [InlineData("", ".ALIAS NAME 1 101", "job.dat", 2, "not supported")]
    [InlineData("", ".PRISM 30", "job.dat", 2, "not supported")]
    [InlineData("", ".MAP ON ANG", "job.dat", 2, "not supported")]
    [InlineData("", ".UNITS Feet", "job.dat", 2, "FeetUS")]
    [InlineData("", ".INST Other", "job.dat", 2, "no instrument")]
    [InlineData("", ".INCLUDE job.dat", "job.dat", 2, "itself")]
    [InlineData("", ".INCLUDE ../../etc/hostname", "job.dat", 2, "no file")]
    [InlineData("", "G4 1 2 3 4", "job.dat", 2, "no record")]
    [InlineData("", "G1 1-2 1 2 3", "job.dat", 2, "grid")]
    [InlineData("", "D 1-2 100,25", "job.dat", 2, "not a number")]
    [InlineData("", "A 1-2-3 10-61-00", "job.dat", 2, "60 or more")]
    [InlineData("", "M 1-2-3 10-00-00 100", "job.dat", 2, ".2D")]
    [InlineData("", "DM 2", "job.dat", 2, "DB")]
    [InlineData("", "D 1-2", "job.dat", 2, "planned")]
    [InlineData("", "TB 2\nT 1 10-00-00 100 90-0-0", "job.dat", 2, "no TE")]
    [InlineData("", "C 1 0 1 0 ! ! !", "job.dat", 2, "job.dat:1")]
    [InlineData("adjustment_type 2D", ".3D\nD 1-2 100", "job.dat", 3, "no zenith angle")]
    [InlineData("local_default_datum 0", "", "job.snproj", 2, "scale factor")]
    [InlineData("local_or_grid_adjustment 1\ncoordinate_system_name Mine", "", "job.snproj", 3, "not known")]
    [InlineData(
        "local_or_grid_adjustment 1\ncoordinate_system_name UTM83-19\ngeoid_modeling 1",
        "",
        "job.snproj",
        4,
        "geoid"
    )]
    public void What_would_change_the_result_is_refused_with_its_line(
        string options,
        string data,
        string file,
        int line,
        string cause
    )
    {
        string project = Write(options, $"C 1 0 0 0 ! ! !\n{data}");
        InputProblem problem = Assert.Throws<NetworkInputException>(() => SurveyNetwork.Read(project)).Problems[^1];
        Assert.Equal((file, line), (Path.GetFileName(problem.File), problem.Line));
        Assert.Contains(cause, problem.Cause, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("job.dat", false)]
    [InlineData("job.dat", true)]
    [InlineData("job.snproj", true)]
    public void A_damaged_file_is_read_or_refused_as_in_FuzzTests(string name, bool isInGrid)
    {
        const string Grid =
            "local_or_grid_adjustment 1\ncoordinate_system_name EPSG:26919\ngeoid_height -20\nlinear_units Meters";
        const string Vectors =
            "P 1 45-56-00 66-39-35 50 ! ! !\n.GPS FACTOR 2 VERT 3\nG0 'V1\nG1 1-2 785.7 1233.8 745.8\n"
            + "G2 5e-7 2e-6 3e-6\nG3 -9e-7 1e-6 -2e-6\nM 2-1-3 10-00-00 100 91-00-00 1.5/1.6\nEH 3 -7 0.5";
        string project = isInGrid ? Write(Grid, Vectors) : Write("", Everything);
        var source = new InputSource(project, Unit.Degree, Encoding: null, RangeBias: false, RangeScale: false);
        FuzzTests.Fuzz<InputException>(File.ReadAllBytes(_scratch[name]), damaged =>
        {
            File.WriteAllBytes(_scratch[name], damaged);
            FuzzTests.Solve(Given.Reloaded(source.Read(new RunSettings())));
        });
    }

    private string Write(string options, string data)
    {
        _scratch.Write("job.dat", data);
        return _scratch.Write(
            "job.snproj",
            $"[Adjustment]\n{options}\n{Instrument}\n[DataFileList]\n2 \"off.dat\"\n3 \"job.dat\"\n"
        );
    }

    private AdjustedNetwork Adjust(string options, string data) => SurveyNetwork.Read(Write(options, data)).Adjust();
}
