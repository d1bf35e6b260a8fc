using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Gives each observation the value that its points' coordinates predict. Precision and reliability do not depend on
/// the errors that a survey will make, so such a network is adjusted like any other.
/// </summary>
internal static class PlannedValues
{
    /// <summary>For a network as it was read.</summary>
    public static void Begin(Network network)
    {
        CompleteHeights(network);
        int[] unplaced = [.. network.PointsWhere(point => point.LacksStart)];
        if (unplaced.Length > 0)
            throw new InputException(
                $"{network.WhereIs(unplaced[0])}: a plan needs rough coordinates of all its points, and these lack "
                    + $"some: {network.QuotedIds(unplaced)}."
            );
        bool hasHeights = Array.Exists(network.Points, point => point.HasHeight);
        network.Rules = network.Rules with
        {
            IsPlan = true,
            DoubtsRefraction = false,
            HasOwnScale = true,
            MeanHeight = network.Rules.MeanHeight ?? (network.Reference is null || hasHeights ? null : 0),
        };
        network.Warnings.Insert(
            0,
            "This is a plan. Nothing has been measured: all values follow from the coordinates."
        );
        foreach (ref Observation observation in network.Observations.AsSpan())
            observation.Value = observation.Kind == ObservationKind.Zenith ? Math.PI / 2 : 0;
        Compute(network);
    }

    /// <summary>Again once it is prepared, and has its geoid and refraction.</summary>
    public static void Compute(Network network)
    {
        Network all = network.Copy();
        foreach (ref Observation row in all.Observations.AsSpan())
        {
            Parts needed = row.Kind.Needs(network.Layout);
            bool hasPoints = Array.TrueForAll(row.Points, point => network.Points[point].PartsInUse.Has(needed));
            row.Use = row.IsInUse && hasPoints ? Use.Observed : Use.Dropped;
        }
        double[] misses = Misclosure.ResidualsAtStart(all);
        for (int row = 0; row < misses.Length; row++)
        {
            ref Observation observation = ref network.Observations[row];
            observation.Value += misses[row] * observation.Sigma;
            if (observation.Kind is { IsAngular: true, PointCount: > 1 } and not IVerticalAngle)
                observation.Value = Angles.Positive(observation.Value);
        }
    }

    // Levelling and vectors are as good at any height. A sloping sight is not.
    private static void CompleteHeights(Network network)
    {
        if (network.Layout is not (Layout.Z or Layout.XYZ))
            return;
        HashSet<int> shaping =
        [
            .. network
                .ObservationsInUse.Where(o => o.Kind.IsDistance || o.Kind is IVerticalAngle)
                .Where(o => o.Kind.Needs(network.Layout).Has(Parts.Height))
                .SelectMany(o => o.Points),
        ];
        double usual = Robust.Median(network.Points.Where(p => p.HasHeight).Select(p => p.Z).DefaultIfEmpty());
        foreach (int point in network.PointsWhere(point => point.LacksHeight).Except(shaping))
            network.Points[point].Z = usual;
    }
}
