using Pilm.Networks.Preparation.Starts;

namespace Pilm.Networks.Preparation;

/// <summary>
/// A plumb line, or a line of no length, holds its target in two or three directions at once. As a zenith angle or a
/// distance it has no slope there, and a direction along it has an endless one. So such a line is restated as
/// differences of coordinates, which cost the same and are linear.
/// </summary>
internal sealed class PlumbLines(Network network, Pruner pruner)
{
    // In standard deviations. Below the first a reading is zero. Below the second it cannot be told from zero, and is
    // taken so unless a horizontal angle says which way the line leans.
    private const double ExactSigmas = 0.1;
    private const double NearSigmas = 3;

    // However coarse the instrument, whoever reads more than this does not mean zero.
    private const double MaxAngle = 0.05 * Angles.Degree;
    private const double MaxMetres = 0.01;

    // For a plumb line whose length nothing gives, in metres.
    private const double FallbackLength = 1;

    private readonly List<Observation> _added = [];

    private Observation[] Observations => network.Observations;

    // A plumb zenith angle is no use to it, since its cotangent would make any height.
    private Point[] Derived => field ??= DeriveFrom(Array.FindAll(Observations, o => !IsZero(o)));

    public void Restate()
    {
        if (!network.HasPlane || !Array.Exists(Observations, observation => IsZero(observation)))
            return;
        var incidence = new Incidence(network);
        for (int index = 0; index < Observations.Length; index++)
        {
            Observation first = Observations[index];
            if (!IsZero(first))
                continue;
            int[] along = Array.FindAll(incidence.ObservationsAt(first.From), i => SightsAlong(Observations[i], first));
            bool isAimed = Array.Exists(along, i => IsHorizontalAngle(Observations[i]));
            if (!isAimed || LeanOf(first) <= ExactSigmas * first.Sigma)
                Restate(first, along);
        }
        network.Observations = [.. Observations, .. _added];
    }

    // How far a reading is from making its line plumb or void.
    private static double LeanOf(in Observation reading) =>
        reading.Kind == ObservationKind.Zenith ? Math.Abs(Math.Sin(reading.Value)) : reading.Value;

    private static bool IsZero(in Observation reading)
    {
        ObservationKind kind = reading.Kind;
        bool isLength = kind == ObservationKind.Distance || kind == ObservationKind.SlopeDistance;
        return reading.IsInUse
            && (isLength || kind == ObservationKind.Zenith)
            && LeanOf(reading) <= Math.Min(NearSigmas * reading.Sigma, isLength ? MaxMetres : MaxAngle);
    }

    private static bool SightsAlong(in Observation other, in Observation line)
    {
        bool isSight = other.IsInUse && (other.Kind.IsAngular || other.Kind.IsDistance);
        int far = other.From == line.From ? line.To : line.From;
        bool startsOnLine = other.From == line.From || other.From == line.To;
        return isSight && startsOnLine && (other.To == far || other.ThirdPoint == far);
    }

    private static Observation AsDifference(in Observation reading, ObservationKind kind, double value, double sigma) =>
        new(kind, value, sigma, reading.From, reading.To)
        {
            Line = reading.Line,
            File = reading.File,
            Use = reading.Use,
        };

    private bool IsHorizontalAngle(in Observation observation) =>
        observation.Kind.IsAngular && observation.Kind.Needs(network.Layout) == Parts.Plane;

    private void Restate(Observation first, int[] along)
    {
        Observation[] readings = Array.ConvertAll(along, index => Observations[index]);
        bool isVoid = Array.Exists(readings, o => o.Kind == ObservationKind.SlopeDistance && IsZero(o));
        Observation[] plumb = isVoid ? [] : Array.FindAll(readings, o => o.Kind == ObservationKind.Zenith && IsZero(o));
        double length = plumb.Length == 0 ? 0 : LengthOf(plumb[0], readings);
        network.Warnings.Add(
            $"{network.Where(first)}: the line from {network.QuotedId(first.From)} to {network.QuotedId(first.To)} is "
                + "plumb or has no length. Its readings are adjusted, and shown in residuals.csv, as dx, dy and dz."
        );

        foreach (var (index, reading) in along.Zip(readings))
        {
            if (reading.Kind.IsAngular && !plumb.Contains(reading))
                pruner.Drop(index, "such a line has no direction");
            else if (IsZero(reading))
                RestateZero(index, metresPerUnit: reading.Kind.IsAngular ? length : 1);
            else if (reading.Kind.HasLift(network.Layout) && plumb.Length > 0)
                RestateAsRise(index, plumb[0]);
        }
    }

    // A lean that was read has no direction, so it counts as noise.
    private void RestateZero(int index, double metresPerUnit)
    {
        Observation reading = Observations[index];
        double sigma = metresPerUnit * double.Hypot(reading.Sigma, LeanOf(reading) / Math.Sqrt(2));
        Observations[index] = AsDifference(reading, ObservationKind.Dx, 0, sigma);
        _added.Add(AsDifference(reading, ObservationKind.Dy, 0, sigma));
        if (reading.Kind == ObservationKind.SlopeDistance)
            _added.Add(AsDifference(reading, ObservationKind.Dz, -network.LiftOf(reading), sigma));
    }

    private void RestateAsRise(int index, Observation zenith)
    {
        Observation distance = Observations[index];
        int up = Math.Sign(Math.Cos(zenith.Value)) * (zenith.From == distance.From ? 1 : -1);
        double rise = up * distance.Value - network.LiftOf(distance);
        Observations[index] = AsDifference(distance, ObservationKind.Dz, rise, distance.Sigma);
    }

    // As measured, or else from the heights.
    private double LengthOf(Observation zenith, Observation[] readings)
    {
        int measured = Array.FindIndex(readings, reading => reading.Kind.DistanceType == DistanceType.Spatial);
        double length =
            measured >= 0
                ? readings[measured].Value
                : Math.Abs(Derived[zenith.To].Z - Derived[zenith.From].Z + network.LiftOf(zenith));
        return length > 0 ? length : FallbackLength;
    }

    private Point[] DeriveFrom(Observation[] observations)
    {
        Network draft = network.With([.. network.Points], observations);
        new Chain(draft, mayChooseFrame: true).Derive();
        return draft.Points;
    }
}
