using System.Numerics;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Kinds;
using Pilm.Networks.Statistics;
using Pilm.Sparse;

namespace Pilm.Tests.Distortion;

/// <summary>The adjustment of a map's distortion, against the truth of simulated towns.</summary>
public class DistortionTests
{
    private static readonly SimulatedTown Town = new(Seed: 1, SimulatedTown.Usual);

    private static readonly Dictionary<string, SimulatedTown> Shapes = new()
    {
        ["usual"] = Town,
        ["rough"] = Town with { Waves = [(300, 0.3), (60, 0.4), (15, 0.2)], DrawingSigma = 0.15 },
        ["smooth"] = Town with { Waves = [(1200, 1)] },
        ["sheets"] = Town with { SheetSigma = 1 },
        ["no sketches"] = Town with { SketchShare = 0 },
        ["turned"] = Town with { MapFactor = Complex.FromPolarCoordinates(1.02, 0.5), MapOffset = new(400, -300) },
        ["strained"] = Town with { MapFactor = Complex.FromPolarCoordinates(1.003, 0.005), MapOffset = new(400, -300) },
    };

    // From control alone, a spline is about as good as anything can be.
    [Theory]
    [InlineData("usual", 0.65), InlineData("rough", 0.8), InlineData("smooth", 0.65), InlineData("sheets", 0.65)]
    [InlineData("no sketches", 1.05), InlineData("turned", 0.65), InlineData("strained", 0.65)]
    public void It_beats_a_rubber_sheet_and_knows_its_errors(string shape, double maxShare)
    {
        MapSurvey[] surveys = [.. Enumerable.Range(1, 3).Select(seed => (Shapes[shape] with { Seed = seed }).Draw())];
        (MapSurvey Survey, Adjustment Result)[] runs = [.. surveys.Select(survey => (survey, survey.Adjusted()))];

        Assert.All(runs, run => Assert.True(run.Result.IsFinal));
        double share = runs.Average(run =>
            run.Survey.ErrorOf(run.Result.Map!.Vertices) / run.Survey.RubberSheetError()
        );
        Assert.InRange(share, 0, maxShare);

        // Tapes cannot prove that a map has no fine distortion at all, so a perfectly smooth one is underrated.
        bool isSmooth = shape == "smooth";
        Assert.InRange(runs.Average(run => run.Survey.Coverage(run.Result)), 0.9, isSmooth ? 1 : 0.98);
        double[] areaErrors = [.. runs.SelectMany(run => run.Survey.AreaErrors(run.Result.Map!))];
        Assert.InRange(areaErrors.Average(error => Math.Abs(error) < 1.96 ? 1.0 : 0), 0.9, isSmooth ? 1 : 0.98);
    }

    [Fact]
    public void Naming_the_sheets_helps_where_they_were_drawn_apart()
    {
        MapSurvey survey = Shapes["sheets"].Draw();
        double named = survey.ErrorOf(survey.Adjusted().Map!.Vertices);
        survey.Map = survey.Map with { Sheets = [] };
        Assert.InRange(named / survey.ErrorOf(survey.Adjusted().Map!.Vertices), 0, 0.9);
    }

    [Fact]
    public void Drawing_noise_is_estimated()
    {
        MapSurvey survey = (Town with { Waves = [(900, 0.6)], DrawingSigma = 0.2 }).Draw();

        // No two tied vertices are near enough to tell it from the finest fields.
        IEnumerable<DistortionPart> finest = survey.Adjusted().Map!.Distortion.Where(part => part.Length <= 10);
        Assert.InRange(Math.Sqrt(finest.Sum(part => part.Sigma * part.Sigma)), 0.17, 0.23);
    }

    [Theory, InlineData(true, Loss.None), InlineData(false, Loss.Cauchy)]
    public void Wrong_ties_are_rejected_by_their_lines_and_do_no_harm(bool snoops, Loss loss)
    {
        MapSurvey survey = Town.Draw();
        var settings = new RunSettings { Snoop = snoops, Loss = loss };
        Adjustment sound = survey.Adjusted(settings);
        string[] wrong = TieWrongly(survey);
        Adjustment result = survey.Adjusted(settings);

        Observation[] rejected = Indices.Gather(result.Observations, [.. result.Reweighting.Rejected]);
        Assert.All(rejected, row => Assert.IsType<MapKind>(row.Kind));
        Assert.Equal(wrong.Concat(wrong).Order(), rejected.Select(row => result.Network.Ids[row.From]).Order());
        Assert.All(wrong, id =>
            Assert.Contains($"map-x {id} (points.csv:{survey.Points.IndexOf(id) + 2})", result.AllWarnings())
        );
        Assert.Equal(sound.DegreesOfFreedom - 2 * wrong.Length, result.DegreesOfFreedom);
        Assert.InRange(result.SigmaRatio!.Value, 0.9, 1.1);
        Assert.InRange(survey.ErrorOf(result.Map!.Vertices) / survey.ErrorOf(sound.Map!.Vertices), 0, 1.1);
        Assert.InRange(survey.Coverage(result), 0.9, 0.98);
    }

    [Fact]
    public void Without_snooping_wrong_ties_are_suspect_and_named_and_the_map_is_provisional()
    {
        MapSurvey survey = Town.Draw();
        string[] wrong = TieWrongly(survey);
        Adjustment result = survey.Adjusted();

        Assert.Equal("map-out-of-shape", result.Reservation?.Reason);
        string remark = Assert.Single(result.Warnings(OptionWording.Neutral), text => text.Contains("out of shape"));
        Assert.All(wrong, id => Assert.Contains($"'{id}'", remark));
        IEnumerable<int> suspect = result.IndicesWhere(row =>
            result.Network.IsTie(row) && result.StatusOf(row) == ObservationStatus.Suspect
        );
        Assert.Empty(wrong.Except(suspect.Select(row => result.Network.Ids[result.Observations[row].From])));
    }

    [Fact]
    public void A_wrong_length_is_rejected_and_its_ties_stay()
    {
        MapSurvey survey = Town.Draw();
        string[] cells = survey.Observations[40].Split(',');
        survey.AddLength(survey.Ties[cells[1]], survey.Ties[cells[2]], error: 3);
        Adjustment result = survey.Adjusted(new RunSettings { Snoop = true });
        Assert.Equal([survey.Observations.Count - 1], result.Reweighting.Rejected);
    }

    [Fact]
    public void The_ties_and_the_distortion_add_no_freedom_and_measured_vertices_lie_on_their_points()
    {
        MapSurvey survey = Town.Draw();
        Adjustment result = survey.Adjusted();
        Assert.Equal(survey.Observations.Count + 2 * survey.Control.Count, result.DegreesOfFreedom);
        Assert.All(survey.Ties, tie =>
            Assert.Equal(result.PointNamed(tie.Key).Position, result.Map!.Vertices[tie.Value])
        );
    }

    [Fact]
    public void Another_order_of_rows_and_another_frame_give_the_same_map()
    {
        ImprovedMap first = Town.Draw().Adjusted().Map!;
        SimulatedTown moved = Town with { Origin = new(-3000, 70), Turn = Complex.FromPolarCoordinates(1, 2) };
        MapSurvey survey = moved.Draw();
        survey.ReverseRows();
        ImprovedMap second = survey.Adjusted().Map!;

        Assert.All(first.Vertices.Index(), vertex =>
        {
            Complex back = Town.Origin + (second.Vertices[vertex.Index] - moved.Origin) / moved.Turn;
            Assert.InRange((back - vertex.Item).Magnitude, 0, 1e-4);
            Assert.Equal(first.PrecisionOf!(vertex.Index).Major, second.PrecisionOf!(vertex.Index).Major, 1e-4);
        });
        Given.AssertClose(first.AreaSigmas, second.AreaSigmas, 1e-3);
        Assert.Equal(first.Advice.Select(advice => advice.Vertex), second.Advice.Select(advice => advice.Vertex));
    }

    [Fact]
    public void A_stored_run_in_blocks_resumes_to_the_same_bits()
    {
        MapSurvey survey = Town.Draw();
        TieWrongly(survey);
        NetworkJob job = survey.Job();
        var settings = new RunSettings { Blocks = 4, Snoop = true };
        ImprovedMap whole = job.Adjust(settings).Map!;

        NetworkJob reloaded = Given.Reloaded(job);
        var run = new SolverRun(reloaded, settings, new LocalHost(threads: 3));
        RunResult result = run.Analyse(run.Minimise(Given.Iterates(job, settings)[0]), withPrecision: true);
        using var stored = new MemoryStream();
        result.Analysis!.Write(stored);
        stored.Position = 0;
        ImprovedMap resumed = reloaded
            .AdjustmentOf(settings, result with { Analysis = NetworkAnalysis.Read(stored) })
            .Map!;

        Assert.Equal(whole.Vertices, resumed.Vertices);
        Assert.Equal(whole.AreaSigmas, resumed.AreaSigmas);
        Assert.Equal(whole.Advice, resumed.Advice);
        Problem problem = job.Pose(settings);
        Given.AssertSurvivesTheWire(problem.Batches[^1], problem.Offset, problem.Start);
    }

    [Theory, InlineData(1, false), InlineData(3, false), InlineData(3, true)]
    public void The_variance_of_a_measured_area_is_that_of_the_dense_inverse(int blocks, bool hasDirections)
    {
        MapSurvey survey = (Town with { Side = 4, ControlCount = 2, SketchShare = 1 }).Draw();
        int[] ring = survey.Map.RingVertices[..survey.Map.RingStarts[1]];
        foreach (var (a, b) in ring.Zip(ring.Skip(1)))
            survey.AddLength(a, b, error: 0);
        if (hasDirections)
            survey.AddStation("S", survey.Truth[0] + new Complex(40, 45), ring, new SeededRandom(1));
        NetworkJob job = survey.Job();
        Adjustment result = job.Adjust(new RunSettings { Blocks = blocks });

        Problem problem = job.Pose(new RunSettings());
        var jacobian = Given.Dense(problem, result.X).Jacobian;
        var slopes = MathNet.Numerics.LinearAlgebra.CreateVector.Dense<double>(jacobian.ColumnCount);
        foreach (var (at, vertex) in ring.Index())
        {
            Complex across =
                survey.Map.Vertices[ring[(at + 1) % ring.Length]]
                - survey.Map.Vertices[ring[(at + ring.Length - 1) % ring.Length]];
            int variable = job.Variables.Distortion!.FirstVariable + job.Variables.Distortion.NodeOfVertex[vertex];
            int column = problem.Offset[variable];
            (slopes[column], slopes[column + 1]) = (across.Imaginary / 2, -across.Real / 2);
        }
        var normal = jacobian.TransposeThisAndMultiply(jacobian);
        normal.SetDiagonal(normal.Diagonal().Map(entry => entry == 0 ? 1 : entry));
        double expected = Math.Sqrt(slopes * normal.Solve(slopes));
        Assert.Equal(expected * Math.Max(1, result.Precision!.Basis.Scale), result.Map!.AreaSigmas[0], 1e-4 * expected);
    }

    [Theory, InlineData(null), InlineData("EPSG:25832")]
    public void Corners_sighted_from_control_that_is_not_on_the_map_place_a_map_that_is_far_off(string? projection)
    {
        // There the grid's scale is one, so its lengths are those of the ground.
        SimulatedTown town = Town with
        {
            Origin = new(680_000, 5_600_000),
            ControlCount = 0,
            MapOffset = new(400, -300),
        };
        MapSurvey survey = town.Draw();
        var random = new SeededRandom(2);
        for (int station = 0; station < 9; station++)
        {
            Complex at = town.Origin + 200 * new Complex(0.5 + station % 3, 0.5 + station / 3);
            IEnumerable<int> near = Indices
                .Identity(survey.Truth.Length)
                .Where(v => (survey.Truth[v] - at).Magnitude is > 20 and < 110);
            survey.AddStation($"S{station}", at, [.. near.OrderBy(_ => random.NextDouble()).Take(6)], random);
        }
        var options = new NetworkOptions { Projection = projection, MeanHeight = projection is null ? null : 0 };
        Adjustment result = survey.Job(options).Adjust(new RunSettings());

        Assert.True(result.IsFinal);
        Assert.InRange(result.SigmaRatio!.Value, 0.9, 1.1);
        Assert.InRange(survey.ErrorOf(result.Map!.Vertices) / survey.RubberSheetError(), 0, 0.75);
        Assert.InRange(survey.Coverage(result), 0.9, 0.99);
    }

    [Fact]
    public void Control_where_it_is_advised_gains_more_than_elsewhere()
    {
        SimulatedTown town = Town with { ControlCount = 15 };
        ImprovedMap before = town.Draw().Adjusted().Map!;
        int[] advised = [.. before.Advice.Select(advice => advice.Vertex)];
        double promised = before.Advice.Sum(advice => advice.Gain);

        double gain = GainOf(advised);
        Assert.InRange(gain, promised / 2, 2 * promised);
        Assert.InRange(GainOf([.. advised.Select((_, k) => 100 + 173 * k)]), 0, gain);

        // Under the same variances, which new control would otherwise change too.
        double GainOf(int[] vertices)
        {
            MapSurvey survey = town.Draw();
            MapField field = survey.Job().Network.Map!.Field!;
            foreach (int vertex in vertices)
                survey.AddControl(vertex, error: 0, sigma: 0.02);
            Network network = survey.Job().Network;
            network.Map = network.Map! with { Field = field };
            return 1 - VarianceOf(new NetworkJob(network).Adjust(new RunSettings()).Map!) / VarianceOf(before);
        }
        static double VarianceOf(ImprovedMap map) =>
            map.Vertices.Select((_, v) => map.PrecisionOf!(v)).Sum(of => of.Sx * of.Sx + of.Sy * of.Sy);
    }

    [Fact]
    public void A_survey_without_control_is_refused_and_one_with_little_is_warned_of()
    {
        var refusal = Assert.Throws<NetworkInputException>(() => (Town with { ControlCount = 0 }).Draw().Job());
        Assert.Contains("no control reaches the points that are tied to the map", refusal.Message);

        MapSurvey survey = (Town with { ControlCount = 1 }).Draw();
        Adjustment result = survey.Adjusted();
        Assert.Contains("places only 1 of the tied points", result.AllWarnings());
        Assert.InRange(survey.ErrorOf(result.Map!.Vertices), 0, survey.ErrorOf(survey.Map.Vertices));
    }

    [Fact]
    public void A_turned_map_is_named_and_a_mirrored_one_refused()
    {
        Assert.Matches(@"turned by 28\.\d° and scaled by 0\.9[78]", Shapes["turned"].Draw().Adjusted().AllWarnings());

        MapSurvey survey = Town.Draw();
        survey.Map = survey.Map with
        {
            Vertices = [.. survey.Map.Vertices.Select(at => new Complex(at.Imaginary, at.Real))],
        };
        Assert.Contains("mirror image", Assert.Throws<NetworkInputException>(() => survey.Job()).Message);
    }

    // Control on its own, control in a sketch, and a corner of a sketch, each 12 m off.
    private static string[] TieWrongly(MapSurvey survey)
    {
        string[] control = [.. survey.Control.Keys.Select(survey.Tie)];
        string[] sketched = [.. survey.Observations.Select(row => row.Split(',')[1])];
        string[] taped = [.. survey.Observations.Select(row => row.Split(',')[2])];
        string[] wrong =
        [
            control.Except(sketched).Except(taped).First(),
            control.Intersect(sketched).First(),
            sketched.Except(control).First(),
        ];
        foreach (string id in wrong)
            survey.Ties[id]++;
        return wrong;
    }
}
