using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Positions with the ranges' bias and scale, and their cost.</summary>
internal sealed record Placement(double[] Positions, double Bias, double Scale, double Cost = double.PositiveInfinity)
{
    public bool HasConverged { get; init; }

    /// <inheritdoc cref="Unfolding.SecondPlaces"/>
    public Dictionary<int, Coordinates[]> SecondPlaces { get; init; } = [];
}

/// <summary>Levenberg-Marquardt on a range graph.</summary>
internal sealed class RangeFit(RangeGraph graph, bool estimateBias, bool estimateScale, int threads, Budget budget)
{
    // A stage need only find its valley; a result must be exact enough to compare costs.
    private static readonly RunSettings Rough = new() { Tolerance = 1e-3, MaxIterations = 25 };
    private static readonly RunSettings Fine = new() { Tolerance = 1e-6, MaxIterations = 60 };

    // The sigmas with which the anchors draw the network, stage by stage, in usual lengths.
    private static readonly double[] Slacks = [2, 0.1];

    public Budget Budget => budget;

    /// <summary>A run on it ends with an exception when the budget's own run has to end.</summary>
    public LocalHost Host { get; } = new(threads, _ => budget.ThrowIfStopped());

    /// <param name="links">Between the variables.</param>
    /// <param name="dimensions">Of each variable.</param>
    /// <param name="calibration">The variables of the bias and the scale, or none.</param>
    public static TermBatch Terms(Link[] links, int dimensions, int[] calibration)
    {
        ResidualKind range = new ScalarKind<RangeResidual>("reach", dimensions, dimensions);
        int[] variables = [.. links.SelectMany(link => (int[])[link.A, link.B, .. calibration])];
        double[] data = [.. links.SelectMany(link => (double[])[link.Length, 1 / link.Sigma])];
        return new TermBatch(calibration is [] ? range : new CalibratedKind(range), variables, data);
    }

    /// <summary>From a layout whose anchors are not yet in their places.</summary>
    public Placement DrawOntoAnchors(Placement start, double usualLength)
    {
        int[] anchors = [.. graph.Anchors];
        foreach (double slack in anchors is [] ? [] : Slacks)
            start = Solve(start, new bool[graph.Count], Rough, Springs(anchors, 1 / (slack * usualLength)));
        foreach (int anchor in anchors)
            graph.At(graph.Given, anchor).CopyTo(graph.At(start.Positions, anchor));
        return start;
    }

    public Placement Settle(Placement start) => Solve(start, graph.IsAnchor, Fine);

    // The variables are the nodes, then the bias and the scale. Springs could hide either, so they hold both.
    private Placement Solve(Placement start, bool[] isHeld, RunSettings settings, params TermBatch[] springs)
    {
        bool[] isFixed = [.. isHeld, !estimateBias || springs is not [], !estimateScale || springs is not []];
        int[] sizes = [.. Enumerable.Repeat(graph.Dimensions, graph.Count), 1, 1];
        int[] calibration = estimateBias || estimateScale ? [graph.Count, graph.Count + 1] : [];
        TermBatch[] batches = [Terms(graph.Links, graph.Dimensions, calibration), .. springs];
        var problem = new Problem(sizes, isFixed, [.. start.Positions, start.Bias, start.Scale], batches);

        SolverState end = Solver.Run(new ProblemJob(problem), settings, Host);
        double bias = end.X[^2];
        double scale = end.X[^1];
        bool lengthsArePositive = scale > -1;
        double cost = lengthsArePositive ? end.Fit.Cost : double.PositiveInfinity;
        return new Placement(end.X[..^2], bias, scale, cost) { HasConverged = end.Status == Status.Converged };
    }

    private TermBatch Springs(int[] anchors, double weight)
    {
        int[] axes = Indices.Identity(graph.Dimensions);
        int[] variables = [.. anchors.SelectMany(anchor => axes.Select(_ => anchor))];
        double[] data = [.. anchors.SelectMany(anchor => axes.SelectMany(axis => NumbersOf(anchor, axis)))];
        return new TermBatch(new ScalarKind<Spring>("spring", graph.Dimensions), variables, data);

        double[] NumbersOf(int anchor, int axis) => [graph.At(graph.Given, anchor)[axis], weight, axis];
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

    private readonly record struct Spring(double Value, double Weight, double Axis) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient.Clear();
            gradient[(int)Axis] = Weight;
            return Weight * (x[(int)Axis] - Value);
        }
    }
}
