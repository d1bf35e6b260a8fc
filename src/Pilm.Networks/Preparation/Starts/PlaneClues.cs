using System.Runtime.InteropServices;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;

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
        var verticals = new MeasuredLines(CollectionsMarshal.AsSpan(clues.Verticals), network.Layout, _ => true);
        var slopes = new SlopeReduction(network);
        foreach (Observation distance in clues.Distances)
        {
            double length = distance.Kind.Needs(network.Layout).Has(Parts.Height) ? Level(distance) : distance.Value;
            if (length > 0)
                yield return new Leg(distance.From, distance.To, length);
        }

        // NaN if nothing tells the slope.
        double Level(Observation distance)
        {
            if (verticals.FindVertical(distance.From, distance.To) is int vertical)
                return slopes.Level(distance, clues.Verticals[vertical]).Metres;
            return slopes.Level(distance, network.Points[distance.To].Z - network.Points[distance.From].Z).Metres;
        }
    }

    private readonly record struct PlaneVector(int From, int To, double X, double Y)
    {
        public BearingClue Bearing => new(From, To, Math.Atan2(Y, X));

        public Leg Leg => new(From, To, double.Hypot(X, Y));
    }
}
