using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Sensors;

/// <summary>Positions with the ranges' bias and scale, and their cost.</summary>
internal sealed record Placement(double[] Positions, double Bias, double Scale, double Cost = double.PositiveInfinity);

/// <summary>Levenberg-Marquardt on a range graph, in its own dimensions or with one to spare.</summary>
internal sealed class RangeFit(RangeGraph graph, bool estimateBias, bool estimateScale)
{
    private static readonly RunSettings Rough = new()
    {
        Strategy = Strategy.Lm,
        Tolerance = 1e-4,
        MaxIterations = 40,
    };

    public Placement Settle(Placement start) =>
        Solve(start, graph.Dimensions, 0, Rough with { Tolerance = 1e-7, MaxIterations = 100 });

    /// <summary>
    /// A folded part cannot pass back through the rest, but with one more dimension it can swing round it.
    /// The sensors are lifted at random, then pressed flat by degrees.
    /// </summary>
    public Placement Unfold(Placement start, double height, Sparse.SeededRandom random)
    {
        int dimensions = graph.Dimensions;
        var lifted = start with
        {
            Positions =
            [
                .. start
                    .Positions.Chunk(dimensions)
                    .SelectMany(
                        (place, node) => place.Append(graph.IsAnchor[node] ? 0 : height * random.NextGaussian())
                    ),
            ],
        };
        double weight = 1 / Robust.Median(graph.Links.Select(link => link.Sigma));
        foreach (double pressure in (double[])[0.01, 0.05, 0.25, 1])
            lifted = Solve(lifted, dimensions + 1, pressure * weight, Rough);
        return Settle(
            lifted with
            {
                Positions = [.. lifted.Positions.Chunk(dimensions + 1).SelectMany(place => place.Take(dimensions))],
            }
        );
    }

    private Placement Solve(Placement start, int dimensions, double pressure, RunSettings settings)
    {
        int count = graph.Count;
        bool isCalibrated = estimateBias || estimateScale;
        ResidualKind reach = new ScalarKind<Reach>("reach", dimensions, dimensions);
        var links = new TermBatch(
            isCalibrated ? new CalibratedKind(reach) : reach,
            [
                .. graph.Links.SelectMany(link =>
                    isCalibrated ? [link.A, link.B, count, count + 1] : new[] { link.A, link.B }
                ),
            ],
            [.. graph.Links.SelectMany(link => new[] { link.Length, 1 / link.Sigma })]
        );
        var flat = new TermBatch(
            new ScalarKind<Flat>("flat", dimensions),
            [.. graph.Sensors],
            [.. graph.Sensors.Select(_ => pressure)]
        );

        // The spare dimension could hide any bias, so that is held while it is there.
        bool[] isFixed = [.. graph.IsAnchor, !estimateBias || pressure > 0, !estimateScale || pressure > 0];
        var problem = new Problem(
            [.. Enumerable.Repeat(dimensions, count), 1, 1],
            isFixed,
            [.. start.Positions, start.Bias, start.Scale],
            pressure > 0 ? [links, flat] : [links]
        );
        SolverState end = Minimiser.Solve(problem, settings);
        return new Placement(
            end.X[..^2],
            end.X[^2],
            end.X[^1],
            end.X[^1] > -1 ? end.Fit.Cost : double.PositiveInfinity
        );
    }

    private readonly record struct Reach(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            int half = x.Length / 2;
            double length = RangeGraph.Distance(x[..half], x[half..]);
            for (int k = 0; k < half; k++)
                gradient[k] = -(
                    gradient[half + k] = Weight * (length > 0 ? (x[half + k] - x[k]) / length : 1 / Math.Sqrt(half))
                );
            return Weight * (length - Value);
        }
    }

    private readonly record struct Flat(double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient.Clear();
            gradient[^1] = Weight;
            return Weight * x[^1];
        }
    }
}
