using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;

namespace Pilm.Networks.Loops;

/// <summary>
/// On the ellipsoid a length is reduced by 0.16 ppm for each metre of height, and a start may be tens of metres off.
/// This carries the heights from the control along the observations, once.
/// </summary>
internal static class RefinedHeights
{
    /// <summary>A copy of the network, with better starts for the heights that are adjusted.</summary>
    public static Network Of(Discrepancies discrepancies)
    {
        Network network = discrepancies.Network.Copy();
        Link[] links = [.. FixedHeights(network), .. SingleRows(discrepancies), .. Vectors(discrepancies)];
        var graph = new LoopGraph(
            network.Points.Length + 1,
            links.Select(link => (LoopGraph.NodeOfPoint(link.From), LoopGraph.NodeOfPoint(link.To)))
        );

        var corrections = new double?[graph.NodeCount];
        for (int root = LoopGraph.Control; root < graph.NodeCount; root++)
        {
            if (corrections[root] is not null)
                continue;
            List<int> part = Spread(root);

            // A part without control stays as high as most of its starts.
            double shift = root == LoopGraph.Control ? 0 : Robust.Median(part.Select(node => corrections[node]!.Value));
            foreach (int node in part.Where(node => node != LoopGraph.Control))
            {
                ref Point point = ref network.Points[LoopGraph.PointOfNode(node)];
                if (point.AdjustsHeight)
                    point.Z += corrections[node]!.Value - shift;
            }
        }
        return network;

        List<int> Spread(int root)
        {
            List<int> reached = [root];
            corrections[root] = 0;
            for (int at = 0; at < reached.Count; at++)
            {
                foreach (int number in graph.StepsFrom(reached[at]))
                {
                    var step = new Step(number);
                    if (corrections[graph.EndOf(step)] is not null)
                        continue;
                    corrections[graph.EndOf(step)] = corrections[reached[at]] + step.Sign * links[step.Edge].Correction;
                    reached.Add(graph.EndOf(step));
                }
            }
            return reached;
        }
    }

    private static IEnumerable<Link> FixedHeights(Network network) =>
        Enumerable
            .Range(0, network.Points.Length)
            .Where(point => network.Points[point].Height == Role.Fixed)
            .Select(point => new Link(Observation.None, point, 0));

    private static IEnumerable<Link> SingleRows(Discrepancies discrepancies)
    {
        // A sight this steep says little about its rise unless its length is exact.
        const double MinSineOfZenith = 0.5;
        Network network = discrepancies.Network;
        foreach (int index in discrepancies.Observed)
        {
            Observation row = network.Observations[index];
            if (row.Kind.Needs(network.Layout) == Parts.Height)
            {
                VectorRows rise = VectorRows.OfHeight(row, index);
                yield return new Link(rise.From, rise.To, discrepancies[index]);
            }
            else if (row.Kind is IVerticalAngle && Math.Sin(ZenithReading.Of(row).Angle) > MinSineOfZenith)
            {
                Reduced rise = discrepancies.Slopes.Rise(
                    network.HorizontalLengthOf(row),
                    discrepancies.OnFlatEarth(index)
                );
                yield return new Link(
                    row.From,
                    row.To,
                    rise.Metres + network.Points[row.From].Z - network.Points[row.To].Z
                );
            }
        }
    }

    private static IEnumerable<Link> Vectors(Discrepancies discrepancies)
    {
        Network network = discrepancies.Network;
        foreach (VectorRows vector in VectorRows.Gather(discrepancies, kind => (kind as GeocentricKind)?.Axis))
        {
            if (vector.Parts != Parts.Both)
                continue;
            Coordinates up = LocalFrame.At(network.Reference!.PlaceOf(network.Points[vector.To])).Up;
            yield return new Link(
                vector.From,
                vector.To,
                vector.Components().Sum(part => up[part.Axis] * discrepancies[part.Observation])
            );
        }
    }

    /// <summary>How much more a point must be raised than another, or than the control.</summary>
    private readonly record struct Link(int From, int To, double Correction);
}
