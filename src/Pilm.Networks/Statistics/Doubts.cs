namespace Pilm.Networks.Statistics;

/// <summary>Names the points whose coordinates look sound and may not be.</summary>
internal static class Doubts
{
    // A point is this much less certain than the coarsest of its own observations only if it barely holds.
    private const double AbsurdDilution = 1000;

    // Nobody is misled by a smaller standard deviation, in metres.
    private const double HarmlessSigma = 0.1;

    public static IEnumerable<string> On(Adjustment adjustment)
    {
        if (adjustment.Precision is not { } precision)
            yield break;
        Network network = adjustment.Network;

        if (WithAbsurdPrecision(adjustment, precision) is [_, ..] vague)
            yield return $"The observations barely determine these points, as their standard deviations show: "
                + $"{network.QuotedIds(vague)}. Look for sights that cross at a very small angle.";

        if (AdjustedPointsOf(adjustment, adjustment.Rivals) is [_, ..] disputed)
            yield return "No test can tell which observation is wrong at these points, so they are in doubt: "
                + $"{network.QuotedIds(disputed)}. Measure again those that residuals.csv marks.";

        if (!adjustment.Settings.Snoop)
            yield break;
        IEnumerable<int> uncheckedOnes = adjustment.IndicesWhere(i =>
            adjustment.StatusOf(i) == ObservationStatus.Unchecked
        );
        if (AdjustedPointsOf(adjustment, uncheckedOnes) is [_, ..] exposed)
            yield return "Nothing checks some observations of these points, so a mistake there would go unnoticed: "
                + $"{network.QuotedIds(exposed)}.";
    }

    private static int[] AdjustedPointsOf(Adjustment adjustment, IEnumerable<int> observations) =>
        [
            .. observations
                .SelectMany(index => adjustment.Observations[index].Points)
                .Where(point => adjustment.Network.Points[point].IsAdjusted),
        ];

    // A standard deviation is absurd too if it exceeds the point's longest sight, where no linear model holds.
    private static int[] WithAbsurdPrecision(Adjustment adjustment, Precision precision)
    {
        Network network = adjustment.Network;
        var sigmas = new double[network.Points.Length];
        for (int point = 0; point < sigmas.Length; point++)
            sigmas[point] = precision.LargestAPriori(point);
        bool[] isAbsurd = Array.ConvertAll(sigmas, sigma => sigma > HarmlessSigma);
        if (!isAbsurd.Contains(true))
            return [];

        Network adjusted = network.With(
            [.. sigmas.Select((_, point) => adjustment.PointAt(point))],
            network.Observations
        );
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            for (int slot = 0; observation.Use == Use.Observed && slot < observation.PointCount; slot++)
            {
                int point = observation.PointAt(slot);
                if (isAbsurd[point] && sigmas[point] <= SigmaExplainedBy(observation, adjusted))
                    isAbsurd[point] = false;
            }
        }
        return [.. Enumerable.Range(0, sigmas.Length).Where(point => isAbsurd[point])];
    }

    private static double SigmaExplainedBy(in Observation observation, Network network)
    {
        double metresPerUnit = observation.Kind.MetresPerUnit(observation, network);
        double diluted = AbsurdDilution * observation.Sigma * metresPerUnit;
        if (observation.Kind.IsAngular)
            return Math.Min(diluted, metresPerUnit);
        return observation.Kind.IsDistance
            ? Math.Min(diluted, Math.Max(observation.Value, observation.Sigma))
            : diluted;
    }
}
