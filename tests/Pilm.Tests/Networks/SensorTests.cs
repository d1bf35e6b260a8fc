using System.Numerics;
using Pilm.Methods;
using Pilm.Networks;
using Pilm.Networks.Preparation;
using Pilm.Networks.Simulation;
using Pilm.Networks.Statistics;
using Xunit.Abstractions;

namespace Pilm.Tests.Networks;

public class SensorTests(ITestOutputHelper output)
{
    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Fifty_sensors_without_starting_values_come_within_a_tenth_of_the_Cramer_Rao_bound(int seed)
    {
        var study = new SensorStudy(50, seed, 0.01, 1, 25);
        Assert.InRange(study.Run(SensorMethod.Default).Rmse / study.CramerRao, 0.9, 1.1);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Sensors_are_located_on_a_line_in_the_plane_and_in_space(int dimensions)
    {
        for (int seed = 1; seed <= 4; seed++)
        {
            using var scratch = new Scratch();
            Simulated scene = RangeScenes.Sensors(40, seed, dimensions, 0.002, 3);
            scene.Write(scratch.Path);
            Adjustment result = Given.Adjusted(scratch.Path);
            string warnings = string.Concat(result.Warnings);
            Assert.Contains("repeated ranges were averaged", warnings, StringComparison.Ordinal);
            Assert.All(scene.Errors(result.PointAt).Index(), error =>
                Assert.True(
                    error.Item < 0.02 || warnings.Contains($"'S{error.Index + 1}'", StringComparison.Ordinal),
                    $"seed {seed}: {error}"
                )
            );
        }
    }

    [Fact]
    public void A_sensor_or_a_whole_flap_that_can_be_mirrored_is_named()
    {
        // U hears two anchors. F, G and H hear three or more nodes each, but hang together on A and B alone.
        var at = new Dictionary<string, Complex>
        {
            ["A"] = 0,
            ["B"] = 10,
            ["C"] = new(4, 9),
            ["K"] = new(5, 3),
            ["U"] = new(-3, 6),
            ["F"] = new(2, -4),
            ["G"] = new(8, -5),
            ["H"] = new(5, -9),
        };
        string links = string.Concat(
            "AK BK CK AU CU AF BF AG BG AH FG FH GH"
                .Split(' ')
                .Select(link => $"range,{link[0]},{link[1]},{(at[link[..1]] - at[link[1..]]).Magnitude},0.01\n")
        );
        Adjustment result = Given.Adjusted(
            "id,x,y,fixed\nA,0,0,1\nB,10,0,1\nC,4,9,1\nK\nU\nF\nG\nH",
            "kind,from,to,value,sigma\n" + links
        );
        Assert.Contains(result.Warnings, warning =>
            warning.EndsWith("another position: 'U', 'F', 'G', 'H'.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_range_bias_and_scale_are_recovered()
    {
        Network network = RangeScenes.Sensors(30, 1, 2, 0.0005, 1, reach: 0.6).Network;
        foreach (ref Observation range in network.Observations.AsSpan())
            range.Value = 1.07 * range.Value + 2.5;
        NetworkJob job = Preparer.Prepare(
            network,
            new PreparationOptions(EstimateRangeBias: true, EstimateRangeScale: true)
        );
        Given.AssertClose([2.5, 0.07], Adjustment.Solve(job, new RunSettings()).X[^2..], 0.002);
    }

    [Fact]
    public void The_clique_tree_needs_far_fewer_messages_than_the_first_order_methods_for_the_same_estimate()
    {
        var study = new SensorStudy(30, 1, 0.01, 10, 3);
        var (tree, stable, disk) = (
            study.Run(SensorMethod.CliqueTree),
            study.Run(SensorMethod.StableMl),
            study.Run(SensorMethod.Disk)
        );
        Assert.Equal(stable.Rmse, tree.Rmse, 0.05 * tree.Rmse);
        Assert.InRange(tree.Rmse, 0, disk.Rmse);
        Assert.InRange(20 * tree.Messages, 1, Math.Min(stable.Messages, disk.Messages));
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
        string input = scratch.Network(
            "id,x,y\n" + string.Join('\n', links.SelectMany(row => new[] { row["a"], row["b"] }).Distinct()),
            "kind,from,to,value,sigma\n"
                + string.Join('\n', links.Select(row => $"range,{row["a"]},{row["b"]},{row["median_raw_range_m"]},0.2"))
        );
        Outcome.Of("solve", input, "--out", scratch["out"], "--range-bias").Expect(0, "mirror image");

        var found = Written
            .Rows(scratch["out"], "points.csv")
            .ToDictionary(row => row["id"], row => new Complex(row.Number("x"), row.Number("y")));
        Complex[] ours = Centred(truth.Keys.Select(id => found[id])),
            theirs = Centred(truth.Values);
        double error = Math.Min(
                AlignedError(ours, theirs),
                AlignedError(Array.ConvertAll(ours, Complex.Conjugate), theirs)
            ),
            bias = (double)Written.Summary(scratch["out"])["range_bias"]!;
        output.WriteLine($"{nodes} nodes: {error:0.000} m RMS, bias {bias:0.00} m");
        Assert.InRange(error, 0, 0.25);
        Assert.Equal(154.7, bias, 0.3);
    }

    private static Complex[] Centred(IEnumerable<Complex> places) =>
        [.. places.Select(place => place - places.Aggregate(Complex.Add) / places.Count())];

    private static double AlignedError(Complex[] ours, Complex[] theirs)
    {
        Complex turn = ours.Zip(theirs, (a, b) => b * Complex.Conjugate(a)).Aggregate(Complex.Add);
        return Simulated.Rms(ours.Zip(theirs, (a, b) => (a * turn / turn.Magnitude - b).Magnitude));
    }
}
