using Pilm.Continuation;

namespace Pilm.Networks.Sensors;

/// <summary>
/// Replaces all readings of one range by their weighted mean, which gives the same solution from fewer terms.
/// </summary>
internal static class RepeatedRanges
{
    /// <summary>For starts alone, so readings far from the median of their repeats are passed over.</summary>
    public static RangeGraph Merged(RangeGraph graph)
    {
        var pairs = graph.Links.GroupBy(link => (Math.Min(link.A, link.B), Math.Max(link.A, link.B)));
        Link[] links = [.. pairs.Select(repeats => repeats.Count() == 1 ? repeats.First() : RobustMean([.. repeats]))];
        return new RangeGraph(graph.Dimensions, graph.Points, links, graph.Given);
    }

    public static void Average(Network network)
    {
        Observation[] observations = network.Observations;
        bool[] isCorrelated = network.MarkCorrelated();
        Dictionary<(int, int), int> firstReading = [];
        int merged = 0;
        for (int index = 0; index < observations.Length; index++)
        {
            ref Observation reading = ref observations[index];
            if (!IsPlainRange(reading) || isCorrelated[index])
                continue;
            if (firstReading.TryAdd(reading.Ends, index))
                continue;
            AddToMean(ref observations[firstReading[reading.Ends]], reading);
            reading.Use = Use.Dropped;
            merged++;
        }
        if (merged > 0)
            network.Warnings.Add(
                $"{merged} repeated ranges were averaged into the first reading of each pair. "
                    + "They count as one observation, and residuals.csv shows the mean on that line."
            );
    }

    private static Link RobustMean(Link[] repeats)
    {
        double median = Robust.Median(repeats.Select(link => link.Length));
        Link[] kept = Array.FindAll(repeats, link =>
            Math.Abs(link.Length - median) <= Multistart.RaisedSigmas * link.Sigma
        );
        double weight = kept.Sum(link => 1 / (link.Sigma * link.Sigma));
        double sum = kept.Sum(link => link.Length / (link.Sigma * link.Sigma));
        return repeats[0] with { Length = sum / weight, Sigma = 1 / Math.Sqrt(weight) };
    }

    private static bool IsPlainRange(in Observation reading) =>
        reading.Kind == ObservationKind.Range
        && reading.Use == Use.Observed
        && reading.HeightsIndex == Observation.None;

    private static void AddToMean(ref Observation mean, in Observation reading)
    {
        double weight = 1 / (reading.Sigma * reading.Sigma);
        double totalWeight = weight + 1 / (mean.Sigma * mean.Sigma);
        mean.Value += (reading.Value - mean.Value) * weight / totalWeight;
        mean.Sigma = 1 / Math.Sqrt(totalWeight);
    }
}
