using Pilm.Linear;
using Pilm.Methods;

namespace Pilm.Networks.Sensors;

/// <summary>Where a first-order method ended, and what its sensors sent each other on the way.</summary>
internal sealed record Relaxed(double[] Positions, double Iterations, Traffic Traffic);

/// <summary>
/// Two methods of Soares, Xavier and Gomes, in which each sensor talks to its neighbours alone: "Simple and Fast Convex
/// Relaxation Method for Cooperative Localization in Sensor Networks" and "Distributed, simple and stable network localization".
/// </summary>
internal sealed class FirstOrderMethods(RangeGraph graph)
{
    private readonly int _dimensions = graph.Dimensions;
    private Traffic _traffic;

    /// <summary>Minimises Σ ½ max(0, distance − length)², which is convex, by Nesterov's method. A bias is taken off every length.</summary>
    public Relaxed DiskRelaxation(double tolerance, int mostIterations, double bias = 0)
    {
        double[] x = graph.Centred(),
            previous = x,
            pull = new double[_dimensions];
        double lipschitz = Lipschitz();
        for (int iteration = 1; ; iteration++)
        {
            double[] ahead = Vector.Along(x, (iteration - 2.0) / (iteration + 1), Vector.Along(x, -1, previous)),
                gradient = new double[x.Length];
            foreach (Link link in graph.Links)
            {
                Hear(ahead, link, pull);
                double distance = Math.Sqrt(Vector.Dot(pull, pull)),
                    excess = distance - Math.Max(0, link.Length - bias);
                if (excess > 0)
                    Spread(gradient, link, excess / distance, pull);
            }
            (previous, x) = (x, Vector.Along(ahead, -1 / lipschitz, gradient));
            if (Vector.Dot(gradient, gradient) <= tolerance * tolerance || iteration == mostIterations)
                return new Relaxed(x, iteration, _traffic);
        }
    }

    /// <summary>Minimises Σ ½ ‖pᵢ − pⱼ − yᵢⱼ‖² over the positions and over vectors y of the measured lengths, by projected gradient steps.</summary>
    public Relaxed StableMaximumLikelihood(double[] start, double tolerance, int mostIterations)
    {
        double[] x = start,
            spans = new double[graph.Links.Length * _dimensions],
            pull = new double[_dimensions];
        double lipschitz = Lipschitz() + 2;
        for (int iteration = 1; ; iteration++)
        {
            var gradient = new double[x.Length];
            foreach (var (index, link) in graph.Links.Index())
            {
                Span<double> span = spans.AsSpan(index * _dimensions, _dimensions);
                Hear(x, link, pull);
                if (iteration == 1)
                    ProjectOntoSphere(pull, link.Length, span);
                for (int k = 0; k < _dimensions; k++)
                    span[k] += (pull[k] -= span[k]) / lipschitz;
                Spread(gradient, link, 1, pull);
                ProjectOntoSphere(span, link.Length, span);
            }
            x = Vector.Along(x, -1 / lipschitz, gradient);
            if (Vector.Dot(gradient, gradient) <= tolerance * tolerance || iteration == mostIterations)
                return new Relaxed(x, iteration, _traffic);
        }
    }

    private static void ProjectOntoSphere(ReadOnlySpan<double> vector, double radius, Span<double> projected)
    {
        double length = Math.Sqrt(Vector.Dot(vector, vector));
        for (int k = 0; k < vector.Length; k++)
            projected[k] =
                Math.Max(0, radius)
                * (
                    length > 0 ? vector[k] / length
                    : k == 0 ? 1
                    : 0
                );
    }

    private double Lipschitz() =>
        graph
            .Sensors.Select(node => graph.LinksAt(node).Sum(link => graph.IsAnchor[link.Other(node)] ? 1.0 : 2))
            .DefaultIfEmpty(1)
            .Max();

    // Two sensors tell each other where they are; an anchor's place is known already.
    private void Hear(double[] positions, Link link, double[] difference)
    {
        for (int k = 0; k < _dimensions; k++)
            difference[k] = positions[link.A * _dimensions + k] - positions[link.B * _dimensions + k];
        if (!graph.IsAnchor[link.A] && !graph.IsAnchor[link.B])
            _traffic += Traffic.Of(difference.Length) + Traffic.Of(difference.Length);
    }

    private void Spread(double[] gradient, Link link, double scale, double[] pull)
    {
        for (int k = 0; k < _dimensions; k++)
        {
            if (!graph.IsAnchor[link.A])
                gradient[link.A * _dimensions + k] += scale * pull[k];
            if (!graph.IsAnchor[link.B])
                gradient[link.B * _dimensions + k] -= scale * pull[k];
        }
    }
}
