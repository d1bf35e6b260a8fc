using Pilm.Api;
using Pilm.Continuation;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Positions with the ranges' bias and scale, and their cost.</summary>
internal sealed record Placement(double[] Positions, double Bias, double Scale, double Cost = double.PositiveInfinity)
{
    public bool HasConverged { get; init; }
}

/// <summary>Levenberg-Marquardt on a range graph, in its own dimensions or with one to spare.</summary>
internal sealed class RangeFit(RangeGraph graph, bool estimateBias, bool estimateScale, int threads)
{
    // A stage of the unfolding need only find its valley; a result must be exact enough to compare costs.
    private static readonly RunSettings Rough = new()
    {
        Strategy = Strategy.Lm,
        Tolerance = 1e-4,
        MaxIterations = 40,
    };
    private static readonly RunSettings Fine = Rough with { Tolerance = 1e-7, MaxIterations = 100 };

    private static readonly RunSettings InBlocks = new() { Tolerance = 1e-3, MaxIterations = 20 };

    // The weight on the spare coordinate, stage by stage, as shares of a usual range's.
    private static readonly double[] Pressures = [0.01, 0.05, 0.25, 1];

    /// <summary>For a large network: near enough to its minimum to judge single sensors.</summary>
    public Placement Approach(Placement start) => Solve(start, graph.Dimensions, pressure: 0, InBlocks);

    public Placement Settle(Placement start) => Solve(start, graph.Dimensions, pressure: 0, Fine);

    /// <summary>
    /// A folded part cannot pass back through the rest, but with one more dimension it can swing round it. The
    /// sensors are lifted at random, then pressed flat by degrees.
    /// </summary>
    public Placement Unfold(Placement start, double height, SeededRandom random)
    {
        int dimensions = graph.Dimensions;
        List<double> positions = [];
        for (int node = 0; node < graph.Count; node++)
        {
            positions.AddRange(graph.At(start.Positions, node));
            positions.Add(graph.IsAnchor[node] ? 0 : height * random.NextGaussian());
        }

        Placement lifted = start with { Positions = [.. positions] };
        double usualWeight = 1 / Robust.Median(graph.Links.Select(link => link.Sigma));
        foreach (double pressure in Pressures)
            lifted = Solve(lifted, dimensions + 1, pressure * usualWeight, Rough);

        double[] flattened = [.. lifted.Positions.Chunk(dimensions + 1).SelectMany(position => position[..dimensions])];
        return Settle(lifted with { Positions = flattened });
    }

    // The variables are the nodes, then the bias and the scale.
    private Placement Solve(Placement start, int dimensions, double pressure, RunSettings settings)
    {
        // The spare dimension could hide any bias, so that is held while it is there.
        bool isLifted = pressure > 0;
        bool[] isFixed = [.. graph.IsAnchor, !estimateBias || isLifted, !estimateScale || isLifted];
        int[] sizes = [.. Enumerable.Repeat(dimensions, graph.Count), 1, 1];
        TermBatch ranges = RangeTerms(dimensions);
        TermBatch[] batches = isLifted ? [ranges, PressureTerms(dimensions, pressure)] : [ranges];
        var problem = new Problem(sizes, isFixed, [.. start.Positions, start.Bias, start.Scale], batches);

        SolverState end = Solver.Run(new ProblemJob(problem), settings, new LocalHost(threads));
        double bias = end.X[^2];
        double scale = end.X[^1];
        bool lengthsArePositive = scale > -1;
        double cost = lengthsArePositive ? end.Fit.Cost : double.PositiveInfinity;
        return new Placement(end.X[..^2], bias, scale, cost) { HasConverged = end.Status == Status.Converged };
    }

    private TermBatch RangeTerms(int dimensions)
    {
        bool isCalibrated = estimateBias || estimateScale;
        ResidualKind range = new ScalarKind<RangeResidual>("reach", dimensions, dimensions);
        int[] shared = isCalibrated ? [graph.Count, graph.Count + 1] : [];
        int[] variables = [.. graph.Links.SelectMany(link => (int[])[link.A, link.B, .. shared])];
        double[] data = [.. graph.Links.SelectMany(link => (double[])[link.Length, 1 / link.Sigma])];
        return new TermBatch(isCalibrated ? new CalibratedKind(range) : range, variables, data);
    }

    private TermBatch PressureTerms(int dimensions, double pressure)
    {
        int[] sensors = [.. graph.Sensors];
        var kind = new ScalarKind<SpareCoordinate>("flat", dimensions);
        return new TermBatch(kind, sensors, Array.ConvertAll(sensors, _ => pressure));
    }

    private readonly record struct RangeResidual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            int dimensions = x.Length / 2;
            double length = RangeGraph.Distance(x[..dimensions], x[dimensions..]);
            for (int k = 0; k < dimensions; k++)
            {
                double direction = length > 0 ? (x[dimensions + k] - x[k]) / length : 1 / Math.Sqrt(dimensions);
                gradient[dimensions + k] = Weight * direction;
                gradient[k] = -gradient[dimensions + k];
            }
            return Weight * (length - Value);
        }
    }

    private readonly record struct SpareCoordinate(double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient.Clear();
            gradient[^1] = Weight;
            return Weight * x[^1];
        }
    }
}
