using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Networks.Sensors;

/// <summary>Where a method ended, and what its sensors sent each other on the way.</summary>
internal sealed record Localisation(double[] Positions, double Iterations, Traffic Traffic, bool HasConverged);

/// <summary>
/// Two methods of Soares, Xavier and Gomes, in which each sensor talks to its neighbours alone: "Simple and Fast
/// Convex Relaxation Method for Cooperative Localization in Sensor Networks" and "Distributed, simple and stable
/// network localization".
/// </summary>
internal sealed class FirstOrderMethods(RangeGraph graph, Func<bool>? isCancelled = null)
{
    // What the vectors of StableML add to the Lipschitz constant of the positions alone.
    private const double LipschitzOfVectors = 2;

    private readonly int _dimensions = graph.Dimensions;
    private Traffic _traffic;

    /// <summary>
    /// Minimises Σ ½ max(0, distance − length)², which is convex, by Nesterov's method. A bias is taken off every
    /// length.
    /// </summary>
    public Localisation DiskRelaxation(double tolerance, int maxIterations, double bias = 0)
    {
        double lipschitz = Lipschitz();
        double[] x = graph.Centred();
        double[] previous = x;
        var difference = new double[_dimensions];
        for (int iteration = 1; ; iteration++)
        {
            double momentum = (iteration - 2.0) / (iteration + 1);
            double[] ahead = Vector.Axpy(momentum, Vector.Difference(x, previous), x);
            var gradient = new double[x.Length];
            foreach (Link link in graph.Links)
            {
                ExchangePositions(ahead, link, difference);
                double distance = Vector.Norm(difference);
                double excess = distance - Math.Max(0, link.Length - bias);
                if (excess > 0)
                    AddToGradient(gradient, link, excess / distance, difference);
            }

            previous = x;
            x = Vector.Axpy(-1 / lipschitz, gradient, ahead);
            bool hasConverged = IsSmall(gradient, tolerance);
            if (hasConverged || MustStop(iteration, maxIterations))
                return new Localisation(x, iteration, _traffic, hasConverged);
        }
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
        for (int k = 0; k < _dimensions; k++)
            difference[k] = positions[link.A * _dimensions + k] - positions[link.B * _dimensions + k];
        if (!graph.IsAnchor[link.A] && !graph.IsAnchor[link.B])
            _traffic += Traffic.Of(_dimensions) + Traffic.Of(_dimensions);
    }

    private void AddToGradient(double[] gradient, Link link, double scale, double[] vector)
    {
        for (int k = 0; k < _dimensions; k++)
        {
            if (!graph.IsAnchor[link.A])
                gradient[link.A * _dimensions + k] += scale * vector[k];
            if (!graph.IsAnchor[link.B])
                gradient[link.B * _dimensions + k] -= scale * vector[k];
        }
    }
}
