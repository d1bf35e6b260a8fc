using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation;

/// <summary>
/// A network on the ellipsoid as if it were flat, with the same points. The earth's curvature ties almost everything a
/// little: it lets levelling say where a network lies, and distances how high. Only what a flat earth would determine
/// is determined well, and a flat earth is near enough for starts.
/// </summary>
internal static class Flattening
{
    private enum Values
    {
        Any,
        Meaningful,
    }

    /// <summary>With observations that tie the same coordinates, whatever their values.</summary>
    public static Network OfTies(Network network, int threads) => Of(network, Values.Any, threads);

    /// <summary>Without the observations whose values mean nothing in the plane.</summary>
    public static Network OfValues(Network network, int threads) => Of(network, Values.Meaningful, threads);

    private static Network Of(Network network, Values values, int threads)
    {
        if (network.Reference is not { } reference)
            return network;
        Observation[] held = values == Values.Any ? [.. HeldAsObserved(network, reference)] : [];
        int count = network.Observations.Length;
        var observations = new Observation[count + held.Length];
        Ranges.For(count, threads, (first, end) =>
        {
            for (int row = first; row < end; row++)
                observations[row] = Flat(network.Observations[row], network, values);
        });
        held.CopyTo(observations, count);
        Network flat = network.With(network.Points, observations);
        flat.PointFileStarts = network.PointFileStarts;
        flat.Rules = network.Rules;
        flat.SightBend = network.BendInPlane;
        flat.Warnings = network.Warnings;
        return flat;
    }

    private static Observation Flat(in Observation observation, Network network, Values values)
    {
        Observation flat = Counterpart(observation, network, values);
        bool isAzimuth = values == Values.Meaningful && flat.Kind == ObservationKind.Azimuth;
        if (!isAzimuth || network.Reference is not { Projection: { } grid, Chart.Centre: var centre })
            return flat;

        // Grid north may lie far from true north, and observations in the grid are linearised at the starts.
        Point station = network.Points[flat.From];
        flat.Value = grid.GridBearingOf(flat.Value, station.HasPlane ? station.Position : grid.ToPlane(centre));
        return flat;
    }

    private static Observation Counterpart(in Observation observation, Network network, Values values)
    {
        if (observation.Kind is not GeodeticKind kind)
            return observation;
        Observation flat = observation.As(kind.Counterpart);
        if (kind.IsAngular && !flat.Kind.IsAngular)
            flat.Sigma *= kind.MetresPerUnit(observation, network);
        if (values == Values.Meaningful && !kind.SharesValue)
            flat.Use = Use.Dropped;
        return flat;
    }

    private static IEnumerable<Observation> HeldAsObserved(Network network, GeodeticReference reference)
    {
        foreach (HeldAxis held in network.HeldAxes)
        {
            Point point = network.Points[held.Point];
            Axis axis = held.NearestAxisIn(LocalFrame.At(reference.PlaceOf(point)));
            double start = point.Coordinates[axis];
            if (axis != Axis.Z || point.Height != Role.Unused)
                yield return new Observation(ObservationKind.Observing(axis), start, HeldAxis.Sigma, held.Point);
        }
    }
}
