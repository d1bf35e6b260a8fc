namespace Pilm.Networks.Statistics;

/// <summary>Names the points whose coordinates look sound and may not be.</summary>
internal static class Doubts
{
    // A point is this much less certain than the coarsest of its own observations only if it barely holds.
    private const double AbsurdDilution = 1000;

    // Nobody is misled by a smaller standard deviation, in metres.
    private const double HarmlessSigma = 0.1;

    // Three shifts, three turns and a scale.
    private const int MaxDatumParameters = 7;

    // So many points, and so many checked observations for each tie, make a network of its own.
    private const int MinNetworkSize = 3;

    public static IEnumerable<string> On(Adjustment adjustment)
    {
        Network network = adjustment.Network;

        if (adjustment.BarelyDetermined is [_, ..] vague)
            yield return $"The observations barely determine these points, as their standard deviations show: "
                + $"{network.QuotedIds(vague)}. Look for sights that cross at a very small angle.";

        if (adjustment.DisputedPoints is [_, ..] disputed)
            yield return "No test can tell which observation is wrong at these points, so they are in doubt: "
                + $"{network.QuotedIds(disputed)}. Measure again those that residuals.csv marks.";

        // Without any redundancy, another warning says it of all.
        bool seeksBlunders = adjustment.Settings.Snoop || adjustment.HasLoss;
        bool isNews = adjustment.DegreesOfFreedom > 0 && (seeksBlunders || !IsTiedMinimally(adjustment));
        if (isNews && adjustment.UncheckedPoints is [_, ..] exposed)
            yield return "Nothing checks some observations that these points rest on, so a mistake there would go "
                + $"unnoticed: {network.QuotedIds(exposed)}. Tie them in from another point.";
    }

    /// <summary>
    /// The points with an absurd standard deviation. That includes one that exceeds its neighbours' by the point's
    /// longest sight, where no linear model holds.
    /// </summary>
    public static int[] BarelyDetermined(Adjustment adjustment)
    {
        if (adjustment.Precision is not { } precision)
            return [];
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

        // A sound point passes on its own standard deviation, which grows along a traverse.
        Observation[] atAbsurd = Array.FindAll(network.Observations, each => Array.Exists(each.Points, IsAbsurd));
        var incidence = new Incidence(network.With(network.Points, atAbsurd));
        var open = new Queue<int>(Enumerable.Range(0, atAbsurd.Length));
        while (open.TryDequeue(out int next))
        {
            Observation observation = atAbsurd[next];
            int[] points = observation.Use == Use.Observed ? observation.Points : [];
            foreach (int point in points.Where(IsAbsurd))
            {
                double passedOn = points.Max(other =>
                    isAbsurd[other] || double.IsNaN(sigmas[other]) ? 0 : sigmas[other]
                );
                if (sigmas[point] > passedOn + SigmaExplainedBy(observation, adjusted))
                    continue;
                isAbsurd[point] = false;
                foreach (int index in incidence.ObservationsAt(point))
                    open.Enqueue(index);
            }
        }
        return [.. Enumerable.Range(0, sigmas.Length).Where(IsAbsurd)];

        bool IsAbsurd(int point) => isAbsurd[point];
    }

    // A network that checks itself, and hangs on no more than it must, is usually meant to. The summary still says so.
    private static bool IsTiedMinimally(Adjustment adjustment)
    {
        int count = adjustment.UncheckedPoints.Length;
        if (count < MinNetworkSize || count < adjustment.Network.Points.Count(point => point.IsAdjusted))
            return false;
        int ties = adjustment.Count(ObservationStatus.Unchecked);
        return ties is > 0 and <= MaxDatumParameters && adjustment.Count(ObservationStatus.Ok) >= MinNetworkSize * ties;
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
