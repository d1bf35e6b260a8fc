using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>The horizontal distance from one point to another.</summary>
internal readonly record struct Leg(int From, int To, double Length)
{
    public (int Low, int High) Ends => (Math.Min(From, To), Math.Max(From, To));
}

/// <summary>The bearings and the level lengths that clues of any form amount to.</summary>
internal sealed class PlaneClues
{
    public PlaneClues(Network network, Clues clues)
    {
        PlaneVector[] vectors = [.. Vectors(clues)];
        Bearings =
        [
            .. clues.Bearings,
            .. vectors.Where(vector => vector.Leg.Length > 0).Select(vector => vector.Bearing),
        ];
        Legs = [.. LevelLegs(network, clues), .. vectors.Select(vector => vector.Leg)];
    }

    public BearingClue[] Bearings { get; }

    /// <summary>One of length zero joins two points on a plumb line.</summary>
    public Leg[] Legs { get; }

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

    private readonly record struct PlaneVector(int From, int To, double X, double Y)
    {
        public BearingClue Bearing => new(From, To, Math.Atan2(Y, X));

        public Leg Leg => new(From, To, double.Hypot(X, Y));
    }
}
