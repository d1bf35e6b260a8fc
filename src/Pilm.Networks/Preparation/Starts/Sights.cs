using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>The horizontal distance from one point to another.</summary>
internal readonly record struct Leg(int From, int To, double Length)
{
    public (int Low, int High) Ends => (Math.Min(From, To), Math.Max(From, To));
}

/// <summary>A network's clues reduced to the plane, and indexed by point.</summary>
internal sealed class Sights
{
    public Sights(Network network, Clues clues)
    {
        PlaneVector[] vectors = [.. Vectors(clues)];
        IEnumerable<BearingClue> bearings = clues.Bearings.Concat(vectors.Select(vector => vector.Bearing));
        DirectionSet[] sets = [.. DirectionSet.Merge(clues.Turns), .. DirectionSet.Oriented(bearings)];
        SetsAt = sets.ToLookup(set => set.Station);
        SetsSeeing = sets.SelectMany(set => set.Directions.Keys, (set, target) => (Set: set, Target: target))
            .ToLookup(sight => sight.Target, sight => sight.Set);

        IEnumerable<Leg> legs = LevelLegs(network, clues).Concat(vectors.Select(vector => vector.Leg));
        LegsFrom = MediansBothWays(legs).ToLookup(leg => leg.From);
        Offsets = clues.Offsets.ToLookup(offset => offset.Point);
        Neighbours = NeighbourPairs(network).Distinct().ToLookup(pair => pair.Point, pair => pair.Neighbour);
    }

    public ILookup<int, DirectionSet> SetsAt { get; }

    public ILookup<int, DirectionSet> SetsSeeing { get; }

    public ILookup<int, Leg> LegsFrom { get; }

    /// <summary>By the point that lies off the line.</summary>
    public ILookup<int, OffsetClue> Offsets { get; }

    public ILookup<int, int> Neighbours { get; }

    private static IEnumerable<PlaneVector> Vectors(Clues clues)
    {
        foreach (var components in clues.Components.GroupBy(component => (component.From, component.To)))
        {
            ILookup<Axis, double> values = components.ToLookup(
                component => component.Axis,
                component => component.Value
            );
            if (values.Contains(Axis.X) && values.Contains(Axis.Y))
                yield return new PlaneVector(
                    components.Key.From,
                    components.Key.To,
                    values[Axis.X].First(),
                    values[Axis.Y].First()
                );
        }
    }

    private static IEnumerable<Leg> LevelLegs(Network network, Clues clues)
    {
        ILookup<(int, int), VerticalClue> verticals = clues.Verticals.ToLookup(clue => clue.Sight.Ends);
        foreach (Observation distance in clues.Distances)
        {
            bool isSloping = distance.Kind.Needs(network.Layout).Has(Parts.Height);
            double rise = isSloping ? RiseAlong(distance, verticals[distance.Ends], network) : 0;
            if (Math.Abs(rise) < distance.Value)
                yield return new Leg(
                    distance.From,
                    distance.To,
                    Math.Sqrt(distance.Value * distance.Value - rise * rise)
                );
        }
    }

    // Up to its sign. A zenith angle is best, since it runs along the same sight; NaN if nothing tells.
    private static double RiseAlong(Observation distance, IEnumerable<VerticalClue> verticals, Network network)
    {
        double? levelled = null;
        foreach (VerticalClue clue in verticals)
        {
            if (clue.Measure == VerticalMeasure.ZenithAngle)
                return distance.Value * Math.Cos(clue.Value);
            levelled ??= clue.Value;
        }
        return levelled ?? network.Points[distance.To].Z - network.Points[distance.From].Z + network.LiftOf(distance);
    }

    private static IEnumerable<Leg> MediansBothWays(IEnumerable<Leg> legs)
    {
        foreach (var repeated in legs.GroupBy(leg => leg.Ends, leg => leg.Length))
        {
            var (low, high) = repeated.Key;
            double length = Robust.Median(repeated);
            yield return new Leg(low, high, length);
            yield return new Leg(high, low, length);
        }
    }

    private static IEnumerable<(int Point, int Neighbour)> NeighbourPairs(Network network)
    {
        foreach (Observation observation in network.ObservationsInUse)
        {
            if (!observation.Kind.Needs(network.Layout).Has(Parts.Plane))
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

    private readonly record struct PlaneVector(int From, int To, double X, double Y)
    {
        public BearingClue Bearing => new(From, To, Math.Atan2(Y, X));

        public Leg Leg => new(From, To, double.Hypot(X, Y));
    }
}
