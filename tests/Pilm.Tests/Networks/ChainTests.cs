using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;
using Pilm.Sparse.Cholesky;

namespace Pilm.Tests.Networks;

/// <summary>Long chains, whose normal matrices have conditions beyond double precision.</summary>
public class ChainTests
{
    [Theory]
    [InlineData(20_000, false, null), InlineData(20_000, true, null)]
    [InlineData(600, true, null), InlineData(10_000, true, 100)]
    public void An_open_traverse_has_the_coordinates_and_the_precision_of_its_legs(
        int legs,
        bool hasStarts,
        int? blocks
    )
    {
        FieldBook book = Traverse(legs, hasStarts);
        Adjustment result = book.Job().Adjust(new RunSettings { Blocks = blocks });

        Complex at = book.Truth[1].InPlane;
        double bearing = (at - book.Truth[0].InPlane).Phase;
        foreach (Reading[] leg in book.Readings.Chunk(2))
        {
            bearing = Angles.Wrap(bearing + Math.PI - double.DegreesToRadians(leg[0].Value));
            at += Complex.FromPolarCoordinates(leg[1].Value, bearing);
        }
        Matrix<double> slopes = WeightedSlopes(result, legs + 1);

        Assert.Equal((true, Conditioning.Regular), (result.IsFinal, result.Conditioning));
        Assert.InRange((result.PointAt(legs + 1).Position - at).Magnitude, 0, 1e-4);
        AssertPrecision(slopes.TransposeThisAndMultiply(slopes), result, legs + 1);
        Assert.Equal(2 * legs, result.Count(ObservationStatus.Unchecked));
    }

    // The adjustment by conditions has only the two of the far end, and no trouble with its condition.
    [Theory]
    [InlineData(false, Strategy.Pilm), InlineData(true, Strategy.Pilm)]
    [InlineData(true, Strategy.Lm), InlineData(true, Strategy.CliqueTree), InlineData(true, Strategy.GaussNewton)]
    public void A_connecting_traverse_agrees_with_its_adjustment_by_conditions(bool hasStarts, Strategy strategy)
    {
        const int Legs = 12_000;
        FieldBook book = Traverse(Legs, hasStarts);
        book.Control.Add(Legs + 1);
        Adjustment result = book.Job().Adjust(new RunSettings { Strategy = strategy });

        Matrix<double> ofEnd = WeightedSlopes(result, Legs + 1);
        Matrix<double> ofMiddle = WeightedSlopes(result, Legs / 2);
        Matrix<double> correlates = ofEnd * ofEnd.TransposeThisAndMultiply(ofEnd).Inverse();
        Matrix<double> unexplained = ofMiddle - correlates * ofEnd.TransposeThisAndMultiply(ofMiddle);
        var residuals = CreateVector.Dense([.. result.Residuals.Zip(result.Observations, (r, o) => r / o.Sigma)]);

        Assert.True(result.IsFinal);
        Assert.InRange((residuals * unexplained).L2Norm(), 0, 1e-4 * unexplained.ColumnNorms(2).Maximum());
        AssertPrecision(unexplained.TransposeThisAndMultiply(unexplained), result, Legs / 2);
        Given.AssertClose(correlates.PointwiseMultiply(ofEnd).RowSums(), Given.Redundancies(result), 1e-9);
    }

    [Fact]
    public void A_long_traverse_keeps_its_relative_precision_whatever_pairs_are_listed()
    {
        const int Legs = 10_000;
        NetworkJob job = Traverse(Legs, hasStarts: false).Job().WithObservedPairs();
        job.Network.ListedPairs = [.. Enumerable.Range(1, Legs / 50 - 1).Select(k => new PointPair(2, 50 * k))];
        var run = new SolverRun(job, new RunSettings(), new LocalHost());
        RunResult result = run.Analyse(run.Minimise(), withPrecision: true);
        PairCofactors[] cofactors = ((NetworkAnalysis)result.Analysis!).Pairs;
        var pairs = new RelativePrecision(job.AdjustmentOf(new RunSettings(), result), cofactors, tolerance: null);

        PairPrecision last = pairs[Array.FindIndex(cofactors, entry => entry.Pair.To == Legs + 1)];
        double bearingSigma = double.DegreesToRadians(FieldBook.DegreeSigma) * Math.Sqrt(Legs);
        Given.AssertClose([FieldBook.LengthSigma, last.Length * bearingSigma], [last.Along, last.Across], 1e-8);
    }

    [Fact]
    public void Many_distant_pairs_leave_the_points_of_a_traverse_their_precision()
    {
        const int Legs = 6000;
        NetworkJob job = Traverse(Legs, hasStarts: true).Job();
        job.Network.ListedPairs = [.. Enumerable.Range(1, 150).Select(k => new PointPair(1000 + k, Legs - k))];

        Adjustment result = job.Adjust(new RunSettings { Blocks = 4 });

        Matrix<double> slopes = WeightedSlopes(result, Legs + 1);
        AssertPrecision(slopes.TransposeThisAndMultiply(slopes), result, Legs + 1);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_traverse_that_lacks_an_angle_is_kept_up_to_there(bool hasStarts)
    {
        FieldBook book = Traverse(6000, hasStarts);
        book.Readings.RemoveAll(reading => reading is { Kind: "angle", From: 4000 });
        Network network = book.Job().Network;

        Assert.Equal(Enumerable.Range(0, 6002).Select(p => p > 4000), network.Points.Select(point => point.IsLeftOut));
        Assert.Contains(network.Warnings, warning =>
            warning.StartsWith("Left out the point 'P4001'", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_tunnel_of_free_stations_is_kept_and_solved_in_a_few_iterations()
    {
        var book = new FieldBook { HasHeights = true };
        int[] stations = book.AddPath(book.Add(0, 0, isControl: true), 1500);
        int[] walls =
        [
            .. stations.SelectMany(
                _ => (int[])[-4, 4],
                (s, side) => book.Add(book.Truth[s].X + side, book.Truth[s].Y - 25)
            ),
        ];
        book.Control.UnionWith(walls[..4]);
        foreach (var (k, station) in stations.Index())
        {
            foreach (int wall in walls.Take(Math.Max(0, 2 * k - 2)..(2 * k + 4)))
                book.Sight(station, wall);
        }
        Adjustment result = book.Job().Adjust(new RunSettings());

        Assert.Equal((true, 0), (result.IsFinal, result.PointCounts.Lost));
        Assert.InRange(result.State.Iteration, 1, 8);
        Assert.Equal(1, result.SigmaRatio!.Value, 0.03);
        Assert.Equal(result.DegreesOfFreedom, Given.Redundancies(result).Sum(), 1e-6);
    }

    // Its tension resists bending several times as much as its angles do, so Gauss-Newton overshoots.
    [Fact]
    public void A_taut_traverse_converges()
    {
        FieldBook book = Traverse(6000, hasStarts: false);
        book.Control.UnionWith([6000, 6001]);
        for (int row = 0; row < book.Readings.Count; row += 2)
        {
            book.Readings[row] = book.Readings[row] with { Sigma = 0.01 };
            book.Readings[row + 1] = book.Readings[row + 1] with { Value = book.Readings[row + 1].Value - 1e-4 };
        }
        Adjustment result = book.Job().Adjust(new RunSettings());

        Assert.True(result.IsFinal);
        Assert.InRange(result.State.Iteration, 1, 15);
        Assert.InRange(result.Fit.Cost, 0, 20);
    }

    [Fact]
    public void A_strip_of_taped_triangles_needs_no_starts()
    {
        var book = new FieldBook();
        for (int p = 0; p < 400; p++)
        {
            book.Add(80 * (p % 2) + 9 * Math.Sin(p), 40 * p, isControl: p < 3);
            for (int earlier = Math.Max(0, p - 4); earlier < p; earlier++)
                book.Read("distance", earlier, p);
        }
        Assert.Equal(1, book.Job().Adjust(new RunSettings()).SigmaRatio!.Value, 0.1);
    }

    [Fact]
    public void A_levelling_line_has_the_precision_of_two_lines_in_parallel()
    {
        const int Legs = 30_000;
        IEnumerable<string> marks = Enumerable.Range(1, Legs - 1).Select(k => $"P{k},,");
        IEnumerable<string> rows = Enumerable.Range(0, Legs).Select(k => $"dh,P{k},P{k + 1},0.01,0.001");
        Adjustment result = Given.Adjusted(
            string.Join('\n', ["id,z,fixed", "P0,0,yes", .. marks, $"P{Legs},300.3,yes"]),
            string.Join('\n', rows.Prepend("kind,from,to,value,sigma"))
        );

        Assert.Equal(100.1, result.PointAt(Legs / 3).Z, 1e-8);
        Assert.Equal(0.001 * Math.Sqrt(Legs * 2.0 / 9), result.Precision!.LargestAPriori(Legs / 3), 1e-12);
    }

    [Fact]
    public void A_chain_gives_the_same_bytes_on_any_threads_over_the_wire_and_after_a_resume()
    {
        FieldBook book = Traverse(3000, hasStarts: true);
        book.Control.Add(3001);
        NetworkJob job = book.Job();
        var settings = new RunSettings { Blocks = 4 };
        List<SolverState> states = Given.Iterates(job, settings, threads: 3);

        Assert.Equal(states[^1].X, Solver.Run(job, settings, new TappedHost { OnStart = Given.Reloaded }).X);
        Assert.All(states, state => Assert.Equal(states[^1].X, Solver.Run(job, settings, new LocalHost(), state).X));
    }

    [Fact]
    public void Only_a_network_that_reaches_far_from_its_control_pays_for_more_digits()
    {
        FieldBook held = Traverse(3000, hasStarts: true);
        held.Control.UnionWith(Enumerable.Range(0, 30).Select(k => 100 * k));

        Assert.Equal(FactorPrecision.Extended, PrecisionOf(Traverse(3000, hasStarts: true).Job().Pose(new())));
        Assert.Equal(FactorPrecision.Double, PrecisionOf(held.Job().Pose(new())));
        Assert.Equal(FactorPrecision.Double, PrecisionOf(Fabric.Problem(side: 100)));
        Assert.Equal(FactorPrecision.Double, PrecisionOf(Given.CadastreProblem(2000)));

        static FactorPrecision PrecisionOf(Problem problem) => new SparseModel(problem, threads: 1).Terms.Precision;
    }

    // From two known points. Point k + 1 ends leg k.
    private static FieldBook Traverse(int legs, bool hasStarts)
    {
        var book = new FieldBook { HasStart = _ => hasStarts };
        int[] known = [book.Add(0, -50, isControl: true), book.Add(0, 0, isControl: true)];
        book.Traverse([.. known, .. book.AddPath(known[1], legs)]);
        return book;
    }

    // How far one standard deviation of each observation moves a point of the open traverse.
    private static Matrix<double> WeightedSlopes(Adjustment result, int point)
    {
        var slopes = Matrix<double>.Build.Dense(result.Observations.Length, 2);
        foreach (var (row, observation) in result.Observations.Index().Where(entry => entry.Item.From < point))
        {
            Complex station = result.PointAt(observation.From).Position;
            Complex leg = result.PointAt(observation.From + 1).Position - station;
            Complex slope = observation.Kind.IsAngular
                ? -Complex.ImaginaryOne * (result.PointAt(point).Position - station)
                : leg / leg.Magnitude;
            slopes.SetRow(row, [observation.Sigma * slope.Real, observation.Sigma * slope.Imaginary]);
        }
        return slopes;
    }

    private static void AssertPrecision(Matrix<double> covariance, Adjustment result, int point)
    {
        PointPrecision found = result.Precision!.Of(point);
        double unit = Math.Sqrt(result.Precision.Scaled(1));
        Assert.Equal(1, found.Sx / unit / Math.Sqrt(covariance[0, 0]), 1e-6);
        Assert.Equal(1, found.Sy / unit / Math.Sqrt(covariance[1, 1]), 1e-6);
    }
}
