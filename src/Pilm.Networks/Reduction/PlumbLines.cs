using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>
/// A plumb line, or a line of no length, holds its target in two or three directions at once. As a zenith angle or a
/// distance it has no slope there, and a direction along it has an endless one. So such a line is restated as
/// differences of coordinates, which cost the same and are linear.
/// </summary>
/// <param name="network">As it was read.</param>
/// <param name="drop">Takes an observation out, for a reason.</param>
/// <param name="derive">Gives the points with the starts that some observations give them.</param>
internal sealed class PlumbLines(Network network, Action<int, string> drop, Func<Observation[], Point[]> derive)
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

    private static readonly double[] MaxValueOfZero = Array.ConvertAll(ObservationKind.All, kind =>
        kind is IVerticalAngle ? double.PositiveInfinity : MaxMetres
    );

    private readonly List<Observation> _added = [];

    private Observation[] Observations => network.Observations;

    // A plumb zenith angle is no use to it, since its cotangent would make any height.
    private Point[] Derived => field ??= derive(Array.FindAll(Observations, o => !IsZero(o)));

    public void Restate(int threads)
    {
        if (!network.HasPlane || !IndexSearch.Any(Observations.Length, threads, row => IsZero(Observations[row])))
            return;
        List<Observation> restated = [];
        foreach (IGrouping<(int, int), int> line in SightsAlongZeroLines())
        {
            int[] along = [.. line.Where(index => Observations[index].IsInUse)];
            Observation[] zeros =
            [
                .. along.Select(index => Observations[index]).Where(o => o.Ends == line.Key && IsZero(o)),
            ];
            bool isAimed = line.Any(index => IsHorizontalAngle(Observations[index]));
            if (isAimed && !Array.Exists(zeros, zero => LeanOf(zero) <= ExactSigmas * zero.Sigma))
                continue;
            restated.Add(zeros[0]);
            Restate(along);
        }
        network.Observations = [.. Observations, .. _added];
        if (restated.Count > 0)
            Warn(restated);
    }

    // How far a reading is from making its line plumb or void.
    private static double LeanOf(in Observation reading) =>
        reading.Kind is IVerticalAngle ? Math.Abs(Math.Sin(ZenithReading.Of(reading).Angle)) : reading.Value;

    private static bool IsLength(ObservationKind kind) => kind.IsDistance && kind != ObservationKind.Range;

    private static bool IsZero(in Observation reading)
    {
        // One comparison, without a branch on the kind, settles nearly all.
        ObservationKind kind = reading.Kind;
        if (reading.Value > MaxValueOfZero[kind.Number] || !reading.IsInUse)
            return false;
        return (IsLength(kind) || kind is IVerticalAngle)
            && LeanOf(reading) <= Math.Min(NearSigmas * reading.Sigma, IsLength(kind) ? MaxMetres : MaxAngle);
    }

    // An angle lies along both of its sights.
    private ILookup<(int, int), int> SightsAlongZeroLines()
    {
        HashSet<(int, int)> lines = [.. Observations.Where(o => IsZero(o)).Select(zero => zero.Ends)];
        return (
            from row in Observations.Index()
            where row.Item.IsInUse && (row.Item.Kind.IsAngular || row.Item.Kind.IsDistance)
            from target in row.Item.Points.Skip(1)
            let ends = (Math.Min(row.Item.From, target), Math.Max(row.Item.From, target))
            where lines.Contains(ends)
            select (Ends: ends, row.Index)
        ).ToLookup(sight => sight.Ends, sight => sight.Index);
    }

    private void Warn(List<Observation> lines)
    {
        Observation first = lines[0];
        string others = lines.Count == 1 ? "" : $" So are those of {lines.Count - 1:N0} more such lines.";
        network.Warnings.Add(
            $"{network.Where(first)}: the line from {network.QuotedId(first.From)} to {network.QuotedId(first.To)} is "
                + "plumb or has no length. Its readings are adjusted, and shown in residuals.csv, as dx, dy and dz."
                + others
        );
    }

    private bool IsHorizontalAngle(in Observation observation) =>
        observation.Kind.IsAngular && observation.Kind.Needs(network.Layout) == Parts.Plane;

    private void Restate(int[] along)
    {
        Observation[] readings = Array.ConvertAll(along, index => Observations[index]);
        bool isVoid = Array.Exists(readings, o => o.Kind == ObservationKind.SlopeDistance && IsZero(o));
        Observation[] plumb = isVoid ? [] : Array.FindAll(readings, o => o.Kind is IVerticalAngle && IsZero(o));
        double length = plumb.Length == 0 ? 0 : LengthOf(plumb[0], readings);
        foreach (var (index, reading) in along.Zip(readings))
        {
            if (reading.Kind.IsAngular && !plumb.Contains(reading))
                drop(index, "such a line has no direction");
            else if (IsZero(reading))
                RestateZero(index, metresPerUnit: reading.Kind.IsAngular ? length : 1);
            else if (reading.Kind.IsSightInSpace(network.Layout) && plumb.Length > 0)
                RestateAsRise(index, plumb[0]);
        }
    }

    // A lean that was read has no direction, so it counts as noise.
    private void RestateZero(int index, double metresPerUnit)
    {
        Observation reading = Observations[index];
        double sigma = metresPerUnit * double.Hypot(reading.Sigma, LeanOf(reading) / Math.Sqrt(2));
        Observations[index] = reading.RestatedAs(ObservationKind.Dx, 0, sigma);
        _added.Add(reading.RestatedAs(ObservationKind.Dy, 0, sigma));
        if (reading.Kind == ObservationKind.SlopeDistance)
            _added.Add(reading.RestatedAs(ObservationKind.Dz, -network.HeightOffsetOf(reading), sigma));
    }

    private void RestateAsRise(int index, Observation zenith)
    {
        Observation distance = Observations[index];
        int up = Math.Sign(Math.Cos(ZenithReading.Of(zenith).Angle)) * SlopeReduction.Along(zenith, distance);
        double rise = up * distance.Value - network.HeightOffsetOf(distance);
        Observations[index] = distance.RestatedAs(ObservationKind.Dz, rise, distance.Sigma);
    }

    // As measured, or else from the heights.
    private double LengthOf(Observation zenith, Observation[] readings)
    {
        int measured = Array.FindIndex(readings, reading => reading.Kind.DistanceType == DistanceType.Spatial);
        double length =
            measured >= 0
                ? readings[measured].Value
                : Math.Abs(Derived[zenith.To].Z - Derived[zenith.From].Z + network.HeightOffsetOf(zenith));
        return length > 0 ? length : FallbackLength;
    }
}
