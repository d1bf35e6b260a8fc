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
        Bearings = [.. reduced.Bearings];
        Legs = [.. LevelLegs(network, reduced)];
        foreach (var (from, to, vector) in ReducedComponent.Join(reduced.Components))
        {
            double length = double.Hypot(vector.X, vector.Y);
            if (length > 0)
                Bearings.Add(new ReducedBearing(from, to, vector.InPlane.Phase));
            if (length >= 0)
                Legs.Add(new PlaneLength(from, to, length));
        }
    }

    public List<ReducedBearing> Bearings { get; }

    /// <summary>One of length zero joins two points on a plumb line.</summary>
    public List<PlaneLength> Legs { get; }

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
}
