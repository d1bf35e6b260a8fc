using MathNet.Numerics.LinearAlgebra;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Networks;

public sealed class RelativePrecisionTests : IDisposable
{
    private const string Header = "kind,from,to,value,sigma\n";

    // An open traverse due north, without redundancy. Each leg is 3 mm uncertain along, and 0.001° across.
    private const string TraversePoints = "id,x,y,fixed\nA,0,0,yes\nB,,\nC,,\nD,,";
    private const string TraverseRows =
        Header
        + "distance,A,B,100,0.003\nazimuth,A,B,0,0.001\ndistance,B,C,400,0.003\nazimuth,B,C,0,0.001\n"
        + "distance,C,D,100,0.003\nazimuth,C,D,0,0.001";

    private const double AcrossPerMetre = 0.001 * Angles.Degree;

    private readonly Scratch _scratch = new();

    [Fact]
    public void A_traverse_has_the_errors_of_the_legs_between_two_points()
    {
        string input = _scratch.Network(TraversePoints, TraverseRows);
        var rows = Relative(input, "--pairs", _scratch.Write("pairs.csv", "From;To\r\nD;B\r\n"));

        Assert.Equal(
            ["D B listed", "A B observed", "B C observed", "C D observed"],
            rows.Select(row => $"{row["from"]} {row["to"]} {row["source"]}")
        );
        double across = AcrossPerMetre * double.Hypot(400, 100);
        Given.AssertClose([500, 0.003 * Math.Sqrt(2), across], Figures(rows[0], "length", "s_along", "s_across"), 1e-8);
        Given.AssertClose(
            [across, 90, 2.44775 * across],
            Figures(rows[0], "ellipse_a", "ellipse_azimuth", "error_95"),
            1e-7
        );
        Given.AssertClose([0.003, 100 * AcrossPerMetre], Figures(rows[3], "s_along", "s_across"), 1e-8);
        Assert.All(rows, row => Assert.Equal(("", ""), (row["tolerance"], row["result"])));
    }

    // Measured there and back, the short legs are 7.3 mm uncertain at 95 %, and the long one 17.1 mm.
    [Theory]
    [InlineData("10mm+20ppm", "pass pass pass", true)]
    [InlineData("10 mm + 15 ppm", "pass fail pass", false)]
    [InlineData("45ppm", "fail pass fail", false)]
    [InlineData("2cm", "pass pass pass", true)]
    public void Each_pair_passes_or_fails_by_its_length(string tolerance, string results, bool passed)
    {
        string[] legs = ["A,B,100", "B,C,400", "C,D,100", "B,A,100", "C,B,400", "D,C,100"];
        IEnumerable<string> sights = legs.Select(
            (leg, at) => $"distance,{leg},0.004243\nazimuth,{leg[..3]},{at / 3 * 180},0.001414\n"
        );
        string input = _scratch.Network(TraversePoints, Header + string.Concat(sights));
        var rows = Relative(input, "--relative-tolerance", tolerance);
        Assert.Equal(results, string.Join(' ', rows.Select(row => row["result"])));
        var summary = Written.Summary(_scratch["out"]);
        Assert.Equal(passed, (bool)summary["relative"]!["passed"]!);
        Assert.Equal(!passed, summary["warnings"]!.ToJsonString().Contains("is missed by", StringComparison.Ordinal));
    }

    [Theory, InlineData("20"), InlineData("3\""), InlineData("-5mm"), InlineData("0mm"), InlineData("")]
    public void A_tolerance_without_a_length_is_refused(string tolerance) =>
        Outcome
            .Of("solve", Places.Village, "--out", _scratch["out"], "--relative-tolerance", tolerance)
            .Expect(2, "--relative-tolerance");

    [Fact]
    public void Levelling_is_judged_by_its_heights()
    {
        string input = _scratch.Network("id,z,fixed\nA,10,yes\nB,\nC,", Header + "dh,A,B,1,0.003\ndh,B,C,1,0.004");
        var rows = Relative(
            input,
            "--pairs",
            _scratch.Write("pairs.csv", "from,to\nA,C"),
            "--relative-tolerance",
            "9mm+1ppm"
        );
        Given.AssertClose(
            [0.005, 1.959964 * 0.005, 0.009],
            Figures(rows[0], "s_height", "error_95", "tolerance"),
            1e-8
        );
        Assert.Equal(["fail", "unchecked", "unchecked"], rows.Select(row => row["result"]));
    }

    // A free network of all its points has the pseudo-inverse for its cofactors.
    [Theory, InlineData(true, 1), InlineData(true, 5), InlineData(false, 1), InlineData(false, 5)]
    public void Every_pair_agrees_with_the_dense_inverse(bool hasControl, int blocks)
    {
        string input = Fabric.Write(_scratch, side: 9, hasControl: hasControl);
        string pairs = _scratch.Write("pairs.csv", "from,to\nP0,P80\nP76,P3\nP40,P42");
        var rows = Relative(input, "--pairs", pairs, "--blocks", $"{blocks}", "--precision", "a-priori");

        NetworkJob job = Given.Job(input);
        double[] x = job.Adjust(new RunSettings()).X;
        Matrix<double> jacobian = Given.Dense(job.Pose(new RunSettings()), x).Jacobian;
        jacobian = jacobian.SubMatrix(0, job.Network.Observations.Length, 0, x.Length);
        var normal = jacobian.TransposeThisAndMultiply(jacobian).Evd(Symmetricity.Symmetric);
        Matrix<double> inverse =
            normal.EigenVectors * normal.D.Map(value => value > 1e-6 ? 1 / value : 0) * normal.EigenVectors.Transpose();

        Assert.Equal(3 + 2 * 9 * 8, rows.Length);
        Assert.All(rows, row =>
        {
            int from = 2 * job.Network.Ids.Find(row["from"]);
            int to = 2 * job.Network.Ids.Find(row["to"]);
            var difference = Matrix<double>.Build.Dense(2, x.Length, (axis, k) => k == to + axis ? 1
                : k == from + axis ? -1
                : 0);
            var axes = (difference * inverse * difference.Transpose()).Svd().S.PointwiseSqrt();

            // The datum lies closest to the starts, and the pseudo-inverse's to the result.
            Given.AssertClose(axes, Figures(row, "ellipse_a", "ellipse_b"), hasControl ? 1e-7 : 1e-4);
        });
    }

    // The variance of an adjusted distance is its own times one less its redundancy.
    [Theory, InlineData(null), InlineData(28354)]
    public void On_the_ellipsoid_an_observed_length_has_the_precision_that_its_redundancy_gives(int? grid)
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(-37, 143), "ACL", noise: 1).Holding(2);
        string input = survey.WriteCsv(_scratch, grid is int code ? EpsgCodes.All[code].NewProjection() : null);
        string[] system = grid is null ? [] : ["--projection", $"EPSG:{grid}"];
        var rows = Relative(input, ["--precision", "a-priori", .. system]);

        var chords = Written.Rows(_scratch["out"], "residuals.csv").Where(row => row["kind"] == "ellipsoid-chord");
        var joined = chords.Join(rows, EndsOf, EndsOf, (chord, pair) => (Chord: chord, Pair: pair)).ToList();
        Assert.InRange(joined.Count, 30, 50);
        Assert.All(joined, each =>
        {
            double expected = each.Chord.Number("sigma") * Math.Sqrt(1 - each.Chord.Number("redundancy"));
            Assert.Equal(1, each.Pair.Number("s_along") / expected, 1e-3);
            Assert.Equal(1, each.Pair.Number("length") / each.Chord.Number("adjusted"), 1e-3);
        });

        static string EndsOf(Dictionary<string, string> row) =>
            string.Join(' ', new[] { row["from"], row["to"] }.Order());
    }

    [Fact]
    public void Pairs_change_no_other_figure_and_a_finished_run_can_add_them_or_judge_anew()
    {
        Outcome.Of("solve", Places.Village, "--out", _scratch["plain"]).Expect(0);
        Relative(Places.Village, "--relative-tolerance", "5mm+10ppm");
        Assert.Equal(Written.Points(_scratch["plain"]), Written.Points(_scratch["out"]));

        Outcome.Of("resume", _scratch["plain"], "--relative-tolerance", "1mm").Expect(0, "is missed by");
        Outcome.Of("resume", _scratch["plain"], "--relative-tolerance", "5mm+10ppm").Expect(0);
        Outcome.Of("resume", _scratch["plain"]).Expect(0);
        Assert.Equal(File.ReadAllText(_scratch["out/relative.csv"]), File.ReadAllText(_scratch["plain/relative.csv"]));
    }

    [Fact]
    public void Nothing_passes_in_a_run_that_stopped_short_or_at_a_point_that_was_left_out()
    {
        string[] generous = ["--relative-tolerance", "1m"];
        Outcome
            .Of(["solve", Places.Village, "--out", _scratch["short"], "--max-iterations", "1", .. generous])
            .Expect(3);
        Assert.All(Written.Rows(_scratch["short"], "relative.csv"), row => Assert.Equal("provisional", row["result"]));
        Assert.False((bool)Written.Summary(_scratch["short"])["relative"]!["passed"]!);

        string input = _scratch.Network(TraversePoints + "\nLost,5,5", TraverseRows);
        var rows = Relative(input, ["--pairs", _scratch.Write("pairs.csv", "from,to\nA,Lost"), .. generous]);
        Assert.Equal("undetermined", rows[0]["result"]);
        Assert.False((bool)Written.Summary(_scratch["out"])["relative"]!["passed"]!);
    }

    [Theory]
    [InlineData("from,to\nA,B\nA,Z", "pairs.csv:3: the network has no point 'Z'.")]
    [InlineData("from,to\nA,A", "pairs.csv:2: from and to are the same point.")]
    [InlineData("from,to\nA,", "pairs.csv:2: to is missing.")]
    [InlineData("from,to\n", "pairs.csv:1: the file has no pairs.")]
    [InlineData("A,B", "pairs.csv:1: no header was found.")]
    public void A_bad_list_of_pairs_is_refused_by_its_line(string text, string cause) =>
        Outcome
            .Of(
                "solve",
                _scratch.Network(TraversePoints, TraverseRows),
                "--out",
                _scratch["out"],
                "--pairs",
                _scratch.Write("pairs.csv", text)
            )
            .Expect(2, cause);

    [Fact]
    public void The_choice_of_precision_scales_points_and_pairs_by_the_sigma_ratio()
    {
        double prior = Relative(Places.Village, "--precision", "a-priori")[0].Number("ellipse_a");
        double priorOfPoint = Written.Rows(_scratch["out"], "points.csv")[5].Number("sx");
        Assert.Equal("a-priori", (string)Written.Summary(_scratch["out"])["precision"]!);

        Outcome.Of("resume", _scratch["out"], "--precision", "a-posteriori").Expect(0);
        var summary = Written.Summary(_scratch["out"]);
        double ratio = (double)summary["sigma0_ratio"]!;
        Assert.Equal("a-posteriori", (string)summary["precision"]!);
        Assert.NotInRange(ratio, 0.99, 1.01);
        Assert.Equal(ratio * prior, Written.Rows(_scratch["out"], "relative.csv")[0].Number("ellipse_a"), 2e-8);
        Assert.Equal(ratio * priorOfPoint, Written.Rows(_scratch["out"], "points.csv")[5].Number("sx"), 2e-8);
    }

    public void Dispose() => _scratch.Dispose();

    private static IEnumerable<double> Figures(Dictionary<string, string> row, params string[] columns) =>
        columns.Select(row.Number);

    private Dictionary<string, string>[] Relative(string input, params string[] options)
    {
        string[] outputs = ["--outputs", "precision,shifts,residuals,relative"];
        Outcome.Of(["solve", input, "--out", _scratch["out"], .. outputs, .. options]).Expect(0);
        return Written.Rows(_scratch["out"], "relative.csv");
    }
}
