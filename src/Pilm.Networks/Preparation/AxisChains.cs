using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Proves coordinates determined without a factorisation: levelling and vectors carry each from a known point to all
/// that they join. That settles most of a national network.
/// </summary>
internal static class AxisChains
{
    /// <summary>Adds what follows to the parts of points that are known.</summary>
    public static Parts[] Determined(Network network, Parts[] known)
    {
        DisjointSets?[] chains = Join(network);
        if (Array.TrueForAll(chains, chain => chain is null))
            return known;

        bool[] x = Reached(chains[(int)Axis.X], HasPlane);
        bool[] y = Reached(chains[(int)Axis.Y], HasPlane);
        bool[] z = Reached(chains[(int)Axis.Z], HasHeight);
        return [.. known.Select((parts, p) => parts | (x[p] && y[p] ? Parts.Plane : 0) | (z[p] ? Parts.Height : 0))];

        bool HasPlane(int p) => known[p].Has(Parts.Plane) || network.Points[p].Plane == Role.Fixed;
        bool HasHeight(int p) => known[p].Has(Parts.Height) || network.Points[p].Height == Role.Fixed;

        bool[] Reached(DisjointSets? chain, Func<int, bool> isKnown)
        {
            var isHeld = new bool[known.Length];
            if (chain is null)
                return isHeld;
            foreach (int point in Enumerable.Range(0, known.Length).Where(isKnown))
                isHeld[chain.Find(point)] = true;
            return [.. Enumerable.Range(0, known.Length).Select(point => isHeld[chain.Find(point)])];
        }
    }

    // For each axis; null if no observation carries it.
    [MethodImpl(Hot)]
    private static DisjointSets?[] Join(Network network)
    {
        Axis?[] axisOfKind = Array.ConvertAll(ObservationKind.All, kind => kind.DifferencedAxis(network.Layout));
        var chains = new DisjointSets?[Enum.GetValues<Axis>().Length];
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            if (observation.IsInUse && axisOfKind[observation.Kind.Number] is Axis axis)
                (chains[(int)axis] ??= new DisjointSets(network.Points.Length)).Join(observation.From, observation.To);
        }
        return chains;
    }
}
