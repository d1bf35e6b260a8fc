using MathNet.Numerics.LinearAlgebra;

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
    private const double MinGain = 1e-3;
    private const double MinRidge = 0.01;

    /// <summary>Moves every sensor that fits better in its mirror image. Null if none does.</summary>
    public static Placement? Improve(RangeGraph graph, Placement placement)
    {
        Placement moved = placement with { Positions = [.. placement.Positions] };
        bool hasMoved = false;
        foreach (int node in graph.Sensors)
        {
            if (Of(graph, moved, node) is not { ExtraCost: < -MinGain } image)
                continue;
            image.Position.CopyTo(graph.At(moved.Positions, node));
            hasMoved = true;
        }
        return hasMoved ? moved : null;
    }

    /// <summary>With the neighbours held. Null if there is no second position.</summary>
    public static MirrorImage? Of(RangeGraph graph, Placement placement, int node)
    {
        Sphere[] spheres = Array.ConvertAll(graph.LinksAt(node), SphereOf);
        Vector<double> here = Refine(PositionOf(node), spheres);
        Vector<double> there = Refine(Reflect(PositionOf(node), spheres), spheres);
        double costHere = Cost(here, spheres);
        double costThere = Cost(there, spheres);

        // Two positions are distinct only if a ridge lies between them.
        bool areDistinct = Cost((here + there) / 2, spheres) > Math.Max(costHere, costThere) + MinRidge;
        return areDistinct ? new MirrorImage(there.ToArray(), costThere - costHere) : null;

        Vector<double> PositionOf(int other) => CreateVector.Dense(graph.At(placement.Positions, other).ToArray());
        Sphere SphereOf(Link link)
        {
            double radius = (link.Length - placement.Bias) / (1 + placement.Scale);
            return new Sphere(PositionOf(link.Other(node)), radius, 1 / (link.Sigma * link.Sigma));
        }
    }

    // In the line or plane that fits the neighbours best.
    private static Vector<double> Reflect(Vector<double> position, Sphere[] spheres)
    {
        Vector<double> centroid = Sum(spheres.Select(sphere => sphere.Centre)) / spheres.Length;
        IEnumerable<Vector<double>> offsets = spheres.Select(sphere => sphere.Centre - centroid);
        Matrix<double> scatter = offsets.Select(offset => offset.OuterProduct(offset)).Aggregate((a, b) => a + b);
        Vector<double> normal = scatter.Evd(Symmetricity.Symmetric).EigenVectors.Column(0);
        return position - 2 * normal.DotProduct(position - centroid) * normal;
    }

    // Each step goes to the mean of the positions that the links ask for, and never raises the cost.
    private static Vector<double> Refine(Vector<double> position, Sphere[] spheres)
    {
        double totalWeight = spheres.Sum(sphere => sphere.Weight);
        for (int step = 0; step < Refinements; step++)
            position = Sum(spheres.Select(sphere => sphere.Weight * sphere.NearestTo(position))) / totalWeight;
        return position;
    }

    private static double Cost(Vector<double> position, Sphere[] spheres) =>
        spheres.Sum(sphere => sphere.Weight * Math.Pow((position - sphere.Centre).L2Norm() - sphere.Radius, 2)) / 2;

    private static Vector<double> Sum(IEnumerable<Vector<double>> vectors) => vectors.Aggregate((a, b) => a + b);

    /// <summary>Where one range puts the sensor.</summary>
    private sealed record Sphere(Vector<double> Centre, double Radius, double Weight)
    {
        public Vector<double> NearestTo(Vector<double> position) => Centre + Radius * (position - Centre).Normalize(2);
    }
}
