using MathNet.Numerics.LinearAlgebra;

namespace Pilm.Networks.Sensors;

/// <summary>A sensor whose neighbours lie nearly in a line, or a plane, fits almost as well on the other side of them.</summary>
internal static class Mirrors
{
    private const int Refinements = 30;

    /// <summary>Moves every sensor that fits better in its mirror image. Null if none does.</summary>
    public static Placement? Improve(RangeGraph graph, Placement placement)
    {
        var moved = placement with { Positions = [.. placement.Positions] };
        bool any = false;
        foreach (int node in graph.Sensors)
        {
            if (Of(graph, moved, node) is not (var place, < -1e-3))
                continue;
            place.CopyTo(graph.At(moved.Positions, node));
            any = true;
        }
        return any ? moved : null;
    }

    /// <summary>The best place on the other side with the neighbours held, and what it adds to the cost. Null if there is no second place.</summary>
    public static (double[] Place, double ExtraCost)? Of(RangeGraph graph, Placement placement, int node)
    {
        var links = Array.ConvertAll(graph.LinksAt(node), link =>
            (
                At: CreateVector.Dense(graph.At(placement.Positions, link.Other(node)).ToArray()),
                Length: (link.Length - placement.Bias) / (1 + placement.Scale),
                Weight: 1 / (link.Sigma * link.Sigma)
            )
        );
        Vector<double> here = CreateVector.Dense(graph.At(placement.Positions, node).ToArray());
        Vector<double> centre = links.Select(link => link.At).Aggregate((a, b) => a + b) / links.Length;
        Matrix<double> scatter = links
            .Select(link => (link.At - centre).OuterProduct(link.At - centre))
            .Aggregate((a, b) => a + b);
        Vector<double> normal = scatter.Evd(Symmetricity.Symmetric).EigenVectors.Column(0);
        Vector<double> there = Refine(here - 2 * normal.DotProduct(here - centre) * normal);
        here = Refine(here);

        // Two places are distinct only if a ridge lies between them.
        return Cost((here + there) / 2) > Math.Max(Cost(here), Cost(there)) + 0.01
            ? (there.ToArray(), Cost(there) - Cost(here))
            : null;

        // Each step goes to the mean of the places that the links ask for, and never raises the cost.
        Vector<double> Refine(Vector<double> start) =>
            Enumerable
                .Range(0, Refinements)
                .Aggregate(start, (at, _) =>
                    links
                        .Select(link => link.Weight * (link.At + link.Length * (at - link.At).Normalize(2)))
                        .Aggregate((a, b) => a + b) / links.Sum(link => link.Weight)
                );

        double Cost(Vector<double> at) =>
            links.Sum(link => link.Weight * Math.Pow((at - link.At).L2Norm() - link.Length, 2)) / 2;
    }
}
