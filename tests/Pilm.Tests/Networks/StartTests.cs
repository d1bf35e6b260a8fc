using System.Numerics;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Preparation;
using Pilm.Networks.Reduction;
using Pilm.Networks.Statistics;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

public class StartTests
{
    private const string Header = "kind,from,to,value,sigma\n";

    [Theory, InlineData(1, ","), InlineData(2, ","), InlineData(3, "0,0")]
    public void A_fabric_without_useful_starts_reaches_the_same_minimum(int seed, string cells)
    {
        using var scratch = new Scratch();
        string folder = Fabric.Write(scratch, side: 50, seed);
        double expected = Given.Adjusted(folder).Fit.Cost;
        Fabric.ReplaceStarts(folder, cells);
        Assert.Equal(expected, Given.Adjusted(folder).Fit.Cost, 1e-6 * expected);
    }

    [Fact]
    public void The_starts_of_a_fabric_survive_its_blunders()
    {
        using var scratch = new Scratch();
        string folder = Fabric.Write(scratch, side: 40);
        Adjustment clean = Given.Adjusted(folder);
        Fabric.ReplaceStarts(folder, ",");
        Fabric.Spoil(folder, every: 300);
        Point[] starts = Given.Job(folder).Network.Points;
        int farOff = starts.Where((start, p) => start.IsApartFrom(clean.PointAt(p), 5)).Count();
        Assert.InRange(farOff, 0, starts.Length / 100);
    }

    [Fact]
    public void Differences_follow_the_majority()
    {
        const int Side = 20;
        var random = new SeededRandom(1);
        List<Difference> links = [];
        for (int node = 0; node < Side * Side; node++)
        {
            if (node % Side > 0)
                links.Add(new Difference(node - 1, node, node % 41 == 1 ? 9 + node : 1, Tolerance: 0.1));
            if (node >= Side)
                links.Add(new Difference(node - Side, node, Complex.ImaginaryOne, Tolerance: 0.1));
        }
        Difference[] shuffled = [.. links];
        random.Shuffle<Difference>(shuffled);

        Complex[] values = new Differences(Side * Side, shuffled, Carried.Positions).Values;

        // A corner has only two links, so it cannot outvote a wrong one.
        foreach (int node in Enumerable.Range(1, values.Length - 2))
            Assert.Equal(new Complex(node % Side, node / Side), values[node] - values[Side] + Complex.ImaginaryOne);
    }

    // P is at (0, 100) and Q at (100, 100).
    [Theory]
    [InlineData( // Hansen's problem
        "direction,P,A,180,0.001\ndirection,P,B,135,0.001\ndirection,P,Q,90,0.001\n"
            + "direction,Q,A,225,0.001\ndirection,Q,B,180,0.001\ndirection,Q,P,270,0.001"
    )]
    [InlineData( // A traverse from a station without a backsight, tied by one sight at its end
        "direction,A,P,10,0.001\ndistance,A,P,100,0.002\ndirection,P,A,180,0.001\ndirection,P,Q,90,0.001\n"
            + "distance,P,Q,100,0.002\ndirection,Q,P,270,0.001\ndirection,Q,F,0,0.001"
    )]
    [InlineData( // Oriented by a vector between the new points
        "direction,A,P,10,0.001\ndistance,A,P,100,0.002\ndirection,A,Q,55,0.001\ndistance,A,Q,141.421356,0.002\n"
            + "dx,P,Q,100,0.002\ndy,P,Q,0,0.002"
    )]
    [InlineData( // Each has two positions, and only one pair of those fits the length between them
        "distance,A,P,100,0.002\ndistance,B,P,141.421356,0.002\ndistance,B,Q,100,0.002\n"
            + "distance,G,Q,50,0.002\ndistance,P,Q,100,0.002"
    )]
    public void A_figure_that_no_single_step_solves_is_found(string rows)
    {
        Adjustment result = Given.Adjusted(
            "id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nF,100,5000,yes\nG,130,140,yes\nP,,,\nQ,,,",
            Header + rows
        );
        Point p = result.PointNamed("P");
        Point q = result.PointNamed("Q");
        Given.AssertClose([0, 100, 100, 100], [p.X, p.Y, q.X, q.Y], 1e-4);
        Assert.DoesNotContain("uniquely", result.AllWarnings(), StringComparison.Ordinal);
        Assert.DoesNotContain("mirror", result.AllWarnings(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_point_with_two_positions_is_named() =>
        Assert.Contains(
            "allow another position: 'P'",
            Given
                .Adjusted(
                    "id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nP,,,",
                    Header + "azimuth,A,P,60,0.001\ndistance,B,P,70,0.002"
                )
                .AllWarnings(),
            StringComparison.Ordinal
        );

    [Theory, InlineData(6), InlineData(20)]
    public void A_few_points_without_starts_among_rough_ones_raise_no_doubt(int side)
    {
        using var scratch = new Scratch();
        string folder = Fabric.Write(scratch, side);
        double expected = Given.Adjusted(folder).Fit.Cost;
        Fabric.ReplaceStarts(folder, ",", every: 3);
        Adjustment result = Given.Adjusted(folder);
        Assert.Equal(expected, result.Fit.Cost, 1e-6 * expected);
        Assert.Empty(result.AllWarnings());
    }

    [Fact]
    public void Starts_on_top_of_their_station_are_derived_anew()
    {
        Adjustment result = Given.Adjusted(
            "id,x,y,fixed\nA,10,10,yes\nB,10,110,yes\nP,10,10,\nQ,10,10,",
            Header
                + "direction,A,B,0,0.001\ndirection,A,P,90,0.001\ndistance,A,P,30,0.002\n"
                + "direction,A,Q,180,0.001\ndistance,A,Q,40,0.002"
        );
        Given.AssertClose([40, -30], [result.PointNamed("P").X, result.PointNamed("Q").Y], 1e-9);
        Assert.Contains("derived anew: 'P', 'Q'", result.AllWarnings(), StringComparison.Ordinal);
    }

    [Theory, InlineData(1500, 2), InlineData(1200, 3), InlineData(300, 2)]
    public void Many_sensors_are_located_without_a_fold(int sensors, int dimensions)
    {
        const double Sigma = 0.001;
        Simulated scene = RangeScenes.Sensors(sensors, seed: 1, dimensions, Sigma, readings: 1, reach: null);
        Adjustment result = Preparer.Prepare(scene.Network, new PreparationOptions()).Adjust(new RunSettings());
        Assert.InRange(result.SigmaRatio!.Value, 0.9, 1.1);
        Assert.InRange(Robust.Median(scene.Errors(result.PointAt)), 0, 2 * Sigma);
    }
}
