using System.Runtime.InteropServices;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>The horizontal distance from one point to another.</summary>
internal readonly record struct PlaneLength(int From, int To, double Length)
{
    public (int Low, int High) Ends => (Math.Min(From, To), Math.Max(From, To));
}

/// <summary>The bearings and the level lengths that reduced observations of any form amount to.</summary>
internal sealed class PlaneObservations
{
    public PlaneObservations(Network network, ReducedObservations reduced)
    {
        PlaneVector[] vectors = [.. Vectors(reduced)];
        Bearings =
        [
            .. reduced.Bearings,
            .. vectors.Where(vector => vector.Leg.Length > 0).Select(vector => vector.Bearing),
        ];
        Legs = [.. LevelLegs(network, reduced), .. vectors.Select(vector => vector.Leg)];
    }

    public ReducedBearing[] Bearings { get; }

    /// <summary>One of length zero joins two points on a plumb line.</summary>
    public PlaneLength[] Legs { get; }

    private static IEnumerable<PlaneVector> Vectors(ReducedObservations reduced)
    {
        foreach (var components in reduced.Components.GroupBy(component => (component.From, component.To)))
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

    private static IEnumerable<PlaneLength> LevelLegs(Network network, ReducedObservations reduced)
    {
        var verticals = new MeasuredLines(CollectionsMarshal.AsSpan(reduced.Verticals), network.Layout, _ => true);
        var slopes = new SlopeReduction(network);
        foreach (Observation distance in reduced.Distances)
        {
            double length = distance.Kind.Needs(network.Layout).Has(Parts.Height) ? Level(distance) : distance.Value;
            if (length > 0)
                yield return new PlaneLength(distance.From, distance.To, length);
        }

        // NaN if nothing tells the slope.
        double Level(Observation distance)
        {
            if (verticals.FindVertical(distance.From, distance.To) is int vertical)
                return slopes.Level(distance, reduced.Verticals[vertical]).Metres;
            return slopes.Level(distance, network.Points[distance.To].Z - network.Points[distance.From].Z).Metres;
        }
    }

    private readonly record struct PlaneVector(int From, int To, double X, double Y)
    {
        public ReducedBearing Bearing => new(From, To, Math.Atan2(Y, X));

        public PlaneLength Leg => new(From, To, double.Hypot(X, Y));
    }
}
