using System.Numerics;

namespace Pilm.Networks.Reduction;

/// <summary>
/// What gama-local's latitude asks for. The coordinates stay Cartesian, and each direction and zenith angle is
/// corrected once for the tilt of its station's plumb line, whose top leans away from the network's centroid.
/// </summary>
internal static class TiltedPlumbLines
{
    public static void Correct(Network network, double earthRadius)
    {
        Point[] points = network.Points;
        Complex[] positions = [.. points.Where(p => p.Plane != Role.Unused).Select(p => p.Position)];
        ILookup<(int, int), Observation> zeniths = network
            .ObservationsInUse.Where(o => o.Kind == ObservationKind.Zenith)
            .ToLookup(zenith => zenith.Ends);
        if (zeniths.Count == 0)
            return;
        Complex centroid = positions.Aggregate(Complex.Add) / positions.Length;

        foreach (ref Observation sight in network.Observations.AsSpan())
        {
            if (!sight.IsInUse || !(sight.Kind == ObservationKind.Zenith || sight.Kind.HasSet))
                continue;
            Point station = points[sight.From];
            Complex inwards = (centroid - station.Position) / (earthRadius + (station.HasHeight ? station.Z : 0));
            double turn = network.Axes.Sense * ((points[sight.To].Position - station.Position).Phase - inwards.Phase);
            if (sight.Kind.HasSet)
                sight.Value += inwards.Magnitude * Math.Sin(turn) * SlopeOf(sight, zeniths[sight.Ends]);
            else
                sight.Value -= inwards.Magnitude * Math.Cos(turn) * Math.Sign(Math.Sin(sight.Value));
        }
    }

    // A sight without a zenith angle counts as level.
    private static double SlopeOf(Observation sight, IEnumerable<Observation> zeniths)
    {
        IEnumerable<double> upwards = zeniths.Select(zenith =>
            SlopeReduction.Along(zenith, sight) * Math.Asin(Math.Cos(zenith.Value))
        );
        return Math.Tan(upwards.DefaultIfEmpty().Average());
    }
}
