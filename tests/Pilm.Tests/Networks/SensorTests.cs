using System.Numerics;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Preparation;
using Pilm.Networks.Statistics;
using Xunit.Abstractions;

namespace Pilm.Tests.Networks;

public class SensorTests(ITestOutputHelper output)
{
    private const string Header = "kind,from,to,value,sigma\n";

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Fifty_sensors_without_starting_values_come_within_a_tenth_of_the_Cramer_Rao_bound(int seed)
    {
        SensorScore score = Studied.Scores(SensorSite.Generate(50, seed), new(Sigma: 0.01), 25, SensorMethod.Default)[
            0
        ];
        Assert.InRange(score.Rmse.Value / score.CramerRao, 0.9, 1.1);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Every_sensor_is_located_and_none_is_doubted_on_a_line_in_the_plane_and_in_space(int dimensions)
    {
        const int Sensors = 40;
        const double Sigma = 0.002;
        for (int seed = 1; seed <= 4; seed++)
        {
            using var scratch = new Scratch();
            Simulated scene = RangeScenes.Sensors(Sensors, seed, dimensions, Sigma, readings: 3);
            scene.Write(scratch.Path);
            Adjustment result = Given.Adjusted(scratch.Path);

            string onlyWarning = Assert.Single(result.Warnings(OptionWording.Neutral));
            Assert.Contains("repeated ranges were averaged", onlyWarning, StringComparison.Ordinal);
            Assert.Equal(Sensors, scene.Errors(result.PointAt).Count(error => error < 10 * Sigma));
        }
    }

    [Fact]
    public void A_sensor_or_a_whole_flap_that_can_be_mirrored_is_named()
    {
        // U hears two anchors. F, G and H hear three or more nodes each, but hang together on A and B alone.
        var at = new Dictionary<char, Complex>
        {
            ['A'] = 0,
            ['B'] = 10,
            ['C'] = new(4, 9),
            ['K'] = new(5, 3),
            ['U'] = new(-3, 6),
            ['F'] = new(2, -4),
            ['G'] = new(8, -5),
            ['H'] = new(5, -9),
        };
        string[] links = "AK BK CK AU CU AF BF AG BG AH FG FH GH".Split(' ');
        string rows = string.Concat(links.Select(link => RowOf(link[0], link[1])));
        Adjustment result = Given.Adjusted("id,x,y,fixed\nA,0,0,1\nB,10,0,1\nC,4,9,1\nK\nU\nF\nG\nH", Header + rows);
        Assert.Contains(result.Warnings(OptionWording.Neutral), warning =>
            warning.Contains("another position: 'U', 'F', 'G', 'H'.", StringComparison.Ordinal)
        );

        string RowOf(char from, char to) => $"range,{from},{to},{(at[from] - at[to]).Magnitude},0.01\n";
    }

    [Fact]
    public void A_range_bias_and_scale_are_recovered()
    {
        const double Bias = 2.5;
        const double Scale = 0.07;
        Network network = RangeScenes.Sensors(30, seed: 1, dimensions: 2, 0.0005, readings: 1, reach: 0.6).Network;
        foreach (ref Observation range in network.Observations.AsSpan())
            range.Value = (1 + Scale) * range.Value + Bias;
        var options = new PreparationOptions(EstimateRangeBias: true, EstimateRangeScale: true);
        Adjustment result = Preparer.Prepare(network, options).Adjust(new RunSettings());
        Given.AssertClose([Bias, Scale], result.X[^2..], 0.002);
    }

    [Fact]
    public void The_clique_tree_needs_far_fewer_messages_than_the_first_order_methods_for_no_larger_an_error()
    {
        SensorMethod[] methods = [SensorMethod.CliqueTree, SensorMethod.StableMl, SensorMethod.Disk];
        SensorScore[] scores = Studied.Scores(SensorSite.Generate(30, seed: 1), new(0.01, Readings: 10), 3, methods);
        var (tree, stable, disk) = (scores[0], scores[1], scores[2]);
        Assert.Equal(stable.Rmse.Value, tree.Rmse.Value, 0.05 * tree.Rmse.Value);
        Assert.InRange(tree.Rmse.Value, 0, disk.Rmse.Value);
        Assert.InRange(20 * tree.Messages.Value, 1, Math.Min(stable.Messages.Value, disk.Messages.Value));
    }

    // Data set 4 of the APRIL Robotics Lab. The eighth node has no surveyed position.
    [TheoryWith(Needs.SharedData), InlineData(7), InlineData(8)]
    public void Real_UWB_ranges_with_their_bias_estimated_come_close_to_the_truth(int nodes)
    {
        using var scratch = new Scratch();
        var truth = Written
            .Rows(Places.Data, "uwb", "truth.csv")
            .ToDictionary(row => row["id"], row => new Complex(row.Number("x_m"), row.Number("y_m")));
        var links = Written
            .Rows(Places.Data, "uwb", "links.csv")
            .Where(row => nodes == 8 || (truth.ContainsKey(row["a"]) && truth.ContainsKey(row["b"])))
            .ToList();
        IEnumerable<string> ids = links.SelectMany(row => new[] { row["a"], row["b"] }).Distinct();
        IEnumerable<string> rows = links.Select(row => $"range,{row["a"]},{row["b"]},{row["median_raw_range_m"]},0.2");
        string input = scratch.Network("id,x,y\n" + string.Join('\n', ids), Header + string.Join('\n', rows));

        Outcome.Of("solve", input, "--out", scratch["out"], "--range-bias").Expect(0, "mirror image");

        var found = Written
            .Rows(scratch["out"], "points.csv")
            .ToDictionary(row => row["id"], row => new Complex(row.Number("x"), row.Number("y")));
        Complex[] ours = Centred([.. truth.Keys.Select(id => found[id])]);
        Complex[] mirrored = Array.ConvertAll(ours, Complex.Conjugate);
        Complex[] theirs = Centred([.. truth.Values]);
        double error = Math.Min(AlignedError(ours, theirs), AlignedError(mirrored, theirs));
        double bias = (double)Written.Summary(scratch["out"])["range_bias"]!;
        output.WriteLine($"{nodes} nodes: {error:0.000} m RMS, bias {bias:0.00} m");
        Assert.InRange(error, 0, 0.25);
        Assert.Equal(154.7, bias, 0.3);
    }

    private static Complex[] Centred(Complex[] positions)
    {
        Complex centre = positions.Aggregate(Complex.Add) / positions.Length;
        return Array.ConvertAll(positions, position => position - centre);
    }

    private static double AlignedError(Complex[] ours, Complex[] theirs)
    {
        Complex turn = ours.Zip(theirs, (a, b) => b * Complex.Conjugate(a)).Aggregate(Complex.Add);
        return Simulated.Rms(ours.Zip(theirs, (a, b) => (a * turn / turn.Magnitude - b).Magnitude));
    }
}
