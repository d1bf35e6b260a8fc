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
    // In metres. A smaller mistake changes no length enough to show.
    private const double Tolerance = 1;

    /// <summary>A copy of the network, with better starts for the heights that are adjusted.</summary>
    public static Network Of(Discrepancies discrepancies)
    {
        Network network = discrepancies.Network.Copy();
        IEnumerable<Difference> held = network
            .PointsWhere(point => point.Height == Role.Fixed)
            .Select(point => Raise(Observation.None, point, 0));
        Difference[] links = [.. held, .. SingleRows(discrepancies), .. Vectors(discrepancies)];
        var solved = new Differences(network.Points.Length + 1, links, Carried.Positions);
        IEnumerable<int> adjusted = network.PointsWhere(point => point.AdjustsHeight).Select(LoopGraph.NodeOfPoint);
        foreach (IGrouping<int, int> part in adjusted.GroupBy(node => solved.PartOf[node]))
        {
            // A part without control stays as high as most of its starts.
            double shift = part.Key == LoopGraph.Control ? ValueAt(part.Key) : Robust.Median(part.Select(ValueAt));
            foreach (int node in part)
                network.Points[LoopGraph.PointOfNode(node)].Z += ValueAt(node) - shift;
        }
        return network;

        double ValueAt(int node) => solved.Values[node].Real;
    }

    // How much more a point must be raised than another, or than the control.
    private static Difference Raise(int from, int to, double metres) =>
        new(LoopGraph.NodeOfPoint(from), LoopGraph.NodeOfPoint(to), metres, Tolerance);

    private static IEnumerable<Difference> SingleRows(Discrepancies discrepancies)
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
                yield return Raise(rise.From, rise.To, discrepancies[index]);
            }
            else if (row.Kind is IVerticalAngle && Math.Sin(ZenithReading.Of(row).Angle) > MinSineOfZenith)
            {
                Reduced rise = discrepancies.Slopes.Rise(
                    network.HorizontalLengthOf(row),
                    discrepancies.OnFlatEarth(index)
                );
                yield return Raise(
                    row.From,
                    row.To,
                    rise.Metres + network.Points[row.From].Z - network.Points[row.To].Z
                );
            }
        }
    }

    private static IEnumerable<Difference> Vectors(Discrepancies discrepancies)
    {
        Network network = discrepancies.Network;
        foreach (VectorRows vector in VectorRows.Gather(discrepancies, kind => (kind as GeocentricKind)?.Axis))
        {
            if (vector.Parts != Parts.Both)
                continue;
            Coordinates up = LocalFrame.At(network.Reference!.PlaceOf(network.Points[vector.To])).Up;
            yield return Raise(
                vector.From,
                vector.To,
                vector.Components().Sum(part => up[part.Axis] * discrepancies[part.Observation])
            );
        }
    }
}
