using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>A network's observations, reduced to the plane, and indexed by point.</summary>
internal sealed class Sights
{
    public Sights(Network network, ReducedObservations reduced)
    {
        var plane = new PlaneObservations(network, reduced);
        DirectionSet[] sets = [.. DirectionSet.Merge(reduced.Turns), .. DirectionSet.Oriented(plane.Bearings)];
        SetsAt = sets.ToLookup(set => set.Station);
        SetsSeeing = sets.SelectMany(set => set.Directions.Keys, (set, target) => (Set: set, Target: target))
            .ToLookup(sight => sight.Target, sight => sight.Set);

        LegsFrom = MediansBothWays(plane.Legs).ToLookup(leg => leg.From);
        Offsets = reduced.Offsets.ToLookup(offset => offset.Point);
        Neighbours = NeighbourPairs(reduced).Distinct().ToLookup(pair => pair.Point, pair => pair.Neighbour);
    }

    public ILookup<int, DirectionSet> SetsAt { get; }

    public ILookup<int, DirectionSet> SetsSeeing { get; }

    public ILookup<int, PlaneLength> LegsFrom { get; }

    /// <summary>By the point that lies off the line.</summary>
    public ILookup<int, ReducedOffset> Offsets { get; }

    public ILookup<int, int> Neighbours { get; }

    /// <summary>What all frames have spent on locating points from them. See <see cref="Chain.Work"/>.</summary>
    public long Work { get; set; }

    private static IEnumerable<PlaneLength> MediansBothWays(IEnumerable<PlaneLength> legs)
    {
        foreach (var repeated in legs.GroupBy(leg => leg.Ends, leg => leg.Length))
        {
            var (low, high) = repeated.Key;
            double length = Robust.Median(repeated);
            yield return new PlaneLength(low, high, length);
            yield return new PlaneLength(high, low, length);
        }
    }

    private static IEnumerable<(int Point, int Neighbour)> NeighbourPairs(ReducedObservations reduced)
    {
        foreach (Observation observation in reduced.Observations)
        {
            if (!observation.Kind.Needs(reduced.Layout).Has(Parts.Plane))
                continue;
            for (int first = 0; first < observation.PointCount; first++)
            {
                for (int second = first + 1; second < observation.PointCount; second++)
                {
                    yield return (observation.PointAt(first), observation.PointAt(second));
                    yield return (observation.PointAt(second), observation.PointAt(first));
                }
            }
        }
    }
}
