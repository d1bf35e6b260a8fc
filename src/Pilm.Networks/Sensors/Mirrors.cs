using MathNet.Numerics.LinearAlgebra;
using Vector = Pilm.Model.Vector;

namespace Pilm.Networks.Sensors;

/// <summary>A sensor's best position on the other side of its neighbours, and what it adds to the cost.</summary>
internal sealed record MirrorImage(double[] Position, double ExtraCost);

/// <summary>
/// A sensor whose neighbours lie nearly in a line, or a plane, fits almost as well on the other side of them.
/// </summary>
internal static class Mirrors
{
    // Enough to tell two minima apart; the adjustment does the rest.
    private const int Refinements = 30;

    // Smaller differences in cost are what the refinement leaves unfinished.
    private const double MinRidge = 0.01;

    /// <summary>With the neighbours held. Null if there is no second position.</summary>
    public static MirrorImage? Of(RangeGraph graph, Placement placement, int node)
    {
        Sphere[] spheres = Array.ConvertAll(graph.LinksAt(node), SphereOf);
        double[] here = Refine(PositionOf(node), spheres);
        double[] there = Refine(Reflect(PositionOf(node), spheres), spheres);
        double costHere = Cost(here, spheres);
        double costThere = Cost(there, spheres);

        // Two positions are distinct only if a ridge lies between them.
        double[] between = Vector.Scaled(0.5, Vector.Sum(here, there));
        bool areDistinct = Cost(between, spheres) > Math.Max(costHere, costThere) + MinRidge;
        return areDistinct ? new MirrorImage(there, costThere - costHere) : null;

        double[] PositionOf(int other) => graph.At(placement.Positions, other).ToArray();
        Sphere SphereOf(Link link)
        {
            double radius = (link.Length - placement.Bias) / (1 + placement.Scale);
            return new Sphere(PositionOf(link.Other(node)), radius, 1 / (link.Sigma * link.Sigma));
        }
    }

    // In the line or plane that fits the neighbours best.
    private static double[] Reflect(double[] position, Sphere[] spheres)
    {
        double[] centroid = [.. position.Select((_, k) => spheres.Average(sphere => sphere.Centre[k]))];
        var offsets = Matrix<double>.Build.Dense(spheres.Length, position.Length, (i, k) =>
            spheres[i].Centre[k] - centroid[k]
        );
        double[] normal =
        [
            .. offsets.TransposeThisAndMultiply(offsets).Evd(Symmetricity.Symmetric).EigenVectors.Column(0),
        ];
        return Vector.Axpy(-2 * Vector.Dot(normal, Vector.Difference(position, centroid)), normal, position);
    }

    // Each step goes to the mean of the positions that the links ask for, and never raises the cost.
    private static double[] Refine(double[] position, Sphere[] spheres)
    {
        double totalWeight = spheres.Sum(sphere => sphere.Weight);
        for (int step = 0; step < Refinements; step++)
        {
            var mean = new double[position.Length];
            foreach (var (centre, radius, weight) in spheres)
            {
                double distance = RangeGraph.Distance(position, centre);
                double stretch = distance > 0 ? radius / distance : 0;
                for (int k = 0; k < mean.Length; k++)
                    mean[k] += weight / totalWeight * (centre[k] + stretch * (position[k] - centre[k]));
            }
            position = mean;
        }
        return position;
    }

    private static double Cost(double[] position, Sphere[] spheres) =>
        spheres.Sum(sphere => sphere.Weight * Math.Pow(RangeGraph.Distance(position, sphere.Centre) - sphere.Radius, 2))
        / 2;

    /// <summary>Where one range puts the sensor.</summary>
    private readonly record struct Sphere(double[] Centre, double Radius, double Weight);
}
