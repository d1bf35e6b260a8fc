using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Where a method ended, and what its sensors sent each other on the way.</summary>
internal sealed record Localisation(double[] Positions, double Iterations, Traffic Traffic, bool HasConverged);

/// <summary>
/// Two methods of Soares, Xavier and Gomes, in which each sensor talks to its neighbours alone: "Simple and Fast
/// Convex Relaxation Method for Cooperative Localization in Sensor Networks" and "Distributed, simple and stable
/// network localization". A start without their folds is made of the same steps.
/// </summary>
internal sealed class FirstOrderMethods(RangeGraph graph, Func<bool>? isCancelled = null)
{
    // What the vectors of StableML add to the Lipschitz constant of the positions alone.
    private const double LipschitzOfVectors = 2;

    // The gradients at which the stages of a lifted start end, and its height, in usual ranges.
    private const double RelaxedTolerance = 0.04;
    private const double PressedTolerance = 0.012;
    private const double LiftHeight = 1.4;

    // Those suit up to so many sensors. A wider network needs a higher lift, and its slow bends a finer gradient.
    private const double SmallNetwork = 50;

    // In usual ranges, for each spare dimension. Sensors on opposite sides in the first would be pressed into a fold.
    private static readonly double[] LiftScatters = [0.14, 0.42];

    // Against the weight of one range: on all sensors together at first, and on each at last.
    private const double FirstPressure = 0.5;
    private const double MaxPressure = 1;
    private const double PressureGrowth = 4;

    private readonly int _dimensions = graph.Dimensions;
    private Traffic _traffic;

    /// <summary>
    /// Minimises Σ ½ max(0, distance − length)², which is convex, by Nesterov's method. A bias is taken off every
    /// length.
    /// </summary>
    public Localisation DiskRelaxation(double tolerance, int maxIterations, double bias = 0) =>
        Descend(
            graph.Centred(),
            (distance, length) => Math.Max(0, distance - Math.Max(0, length - bias)),
            pressure: 0,
            tolerance,
            maxIterations
        );

    /// <summary>
    /// Disk relaxation crumples the network, since no range pushes. Two spare dimensions let it swing open: the
    /// sensors are lifted like a tent over the anchors, fit their ranges there, and are pressed flat by degrees.
    /// </summary>
    public Localisation LiftedStart(int maxIterations)
    {
        double usualRange = Robust.Median(graph.Links.Select(link => Math.Abs(link.Length)));
        int sensors = Math.Max(1, graph.Sensors.Count());
        double width = Math.Sqrt(Math.Max(1, sensors / SmallNetwork));
        double gradientUnit = usualRange / width;
        Localisation stage = DiskRelaxation(RelaxedTolerance * gradientUnit, maxIterations);
        double iterations = stage.Iterations;
        double[] x = Lifted(stage.Positions, LiftHeight * width, usualRange);
        for (double pressure = FirstPressure / sensors; pressure < MaxPressure; pressure *= PressureGrowth)
        {
            stage = Descend(
                x,
                (distance, length) => distance - Math.Max(0, length),
                pressure,
                PressedTolerance * gradientUnit,
                maxIterations
            );
            iterations += stage.Iterations;
            x = stage.Positions;
        }
        double[] flat = [.. x.Chunk(x.Length / graph.Count).SelectMany(position => position[.._dimensions])];
        return stage with { Positions = flat, Iterations = iterations };
    }

    /// <summary>
    /// Minimises Σ ½ ‖pᵢ − pⱼ − yᵢⱼ‖² over the positions and over vectors y of the measured lengths, by projected
    /// gradient steps.
    /// </summary>
    public Localisation StableMaximumLikelihood(double[] start, double tolerance, int maxIterations)
    {
        double lipschitz = Lipschitz() + LipschitzOfVectors;
        double[] x = start;
        var vectors = new double[graph.Links.Length * _dimensions];
        var misfit = new double[_dimensions];
        for (int iteration = 1; ; iteration++)
        {
            var gradient = new double[x.Length];
            foreach (var (index, link) in graph.Links.Index())
            {
                Span<double> y = vectors.AsSpan(index * _dimensions, _dimensions);
                ExchangePositions(x, link, misfit);
                if (iteration == 1)
                    ProjectOntoSphere(misfit, link.Length, y);
                for (int k = 0; k < _dimensions; k++)
                {
                    misfit[k] -= y[k];
                    y[k] += misfit[k] / lipschitz;
                }
                AddToGradient(gradient, link, 1, misfit);
                ProjectOntoSphere(y, link.Length, y);
            }

            x = Vector.Axpy(-1 / lipschitz, gradient, x);
            bool hasConverged = IsSmall(gradient, tolerance);
            if (hasConverged || MustStop(iteration, maxIterations))
                return new Localisation(x, iteration, _traffic, hasConverged);
        }
    }

    // Nesterov's method on Σ ½ misfit², and on ½ pressure · height² in any dimension beyond the graph's.
    private Localisation Descend(
        double[] x,
        Func<double, double, double> misfitOf,
        double pressure,
        double tolerance,
        int maxIterations
    )
    {
        double lipschitz = Lipschitz() + pressure;
        double[] previous = x;
        var difference = new double[x.Length / graph.Count];
        for (int iteration = 1; ; iteration++)
        {
            double momentum = (iteration - 2.0) / (iteration + 1);
            double[] ahead = Vector.Axpy(momentum, Vector.Difference(x, previous), x);
            var gradient = new double[x.Length];
            for (int node = 0; node < x.Length; node += difference.Length)
            {
                for (int k = _dimensions; k < difference.Length; k++)
                    gradient[node + k] = pressure * ahead[node + k];
            }
            foreach (Link link in graph.Links)
            {
                ExchangePositions(ahead, link, difference);
                double distance = Vector.Norm(difference);
                double misfit = misfitOf(distance, link.Length);
                if (misfit != 0 && distance > 0)
                    AddToGradient(gradient, link, misfit / distance, difference);
            }

            previous = x;
            x = Vector.Axpy(-1 / lipschitz, gradient, ahead);
            bool hasConverged = IsSmall(gradient, tolerance);
            if (hasConverged || MustStop(iteration, maxIterations))
                return new Localisation(x, iteration, _traffic, hasConverged);
        }
    }

    private double[] Lifted(double[] positions, double height, double unit)
    {
        double[] means = [height, 0];
        var random = new SeededRandom(graph.Count);
        List<double> lifted = [];
        for (int node = 0; node < graph.Count; node++)
        {
            lifted.AddRange(graph.At(positions, node));
            foreach (var (mean, scatter) in means.Zip(LiftScatters))
                lifted.Add(graph.IsAnchor[node] ? 0 : unit * (mean + scatter * random.NextGaussian()));
        }
        return [.. lifted];
    }

    private bool MustStop(int iteration, int maxIterations) =>
        iteration == maxIterations || isCancelled?.Invoke() == true;

    private static bool IsSmall(double[] gradient, double tolerance) =>
        Vector.Dot(gradient, gradient) <= tolerance * tolerance;

    private static void ProjectOntoSphere(ReadOnlySpan<double> vector, double radius, Span<double> projected)
    {
        double length = Vector.Norm(vector);
        for (int k = 0; k < vector.Length; k++)
        {
            double firstAxis = k == 0 ? 1 : 0;
            double direction = length > 0 ? vector[k] / length : firstAxis;
            projected[k] = Math.Max(0, radius) * direction;
        }
    }

    // Gershgorin's bound on the graph's Laplacian.
    private double Lipschitz()
    {
        return graph.Sensors.Select(RowSum).DefaultIfEmpty(1).Max();

        double RowSum(int node) => graph.LinksAt(node).Sum(link => graph.IsAnchor[link.Other(node)] ? 1.0 : 2);
    }

    // Two sensors tell each other where they are; an anchor's position is known already.
    private void ExchangePositions(double[] positions, Link link, double[] difference)
    {
        int width = difference.Length;
        for (int k = 0; k < width; k++)
            difference[k] = positions[link.A * width + k] - positions[link.B * width + k];
        if (!graph.IsAnchor[link.A] && !graph.IsAnchor[link.B])
            _traffic += Traffic.Of(width) + Traffic.Of(width);
    }

    private void AddToGradient(double[] gradient, Link link, double scale, double[] vector)
    {
        int width = vector.Length;
        for (int k = 0; k < width; k++)
        {
            if (!graph.IsAnchor[link.A])
                gradient[link.A * width + k] += scale * vector[k];
            if (!graph.IsAnchor[link.B])
                gradient[link.B * width + k] -= scale * vector[k];
        }
    }
}
