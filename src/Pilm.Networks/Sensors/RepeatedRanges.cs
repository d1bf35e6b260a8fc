namespace Pilm.Networks.Sensors;

/// <summary>Replaces all readings of one range by their weighted mean, which gives the same solution from fewer terms.</summary>
internal static class RepeatedRanges
{
    public static void Average(Network network)
    {
        Observation[] observations = network.Observations;
        var isCorrelated = new bool[observations.Length];
        foreach (CorrelatedGroup group in network.Groups) isCorrelated.AsSpan(group.First, group.Count).Fill(true);

        Dictionary<(int, int), int> firstReading = [];
        int merged = 0;
        for (int index = 0; index < observations.Length; index++)
        {
            ref Observation reading = ref observations[index];
            if (reading is not { Kind: ObservationKind.Range, Use: Use.Observed, Third: < 0 } || isCorrelated[index]) continue;
            var pair = (Math.Min(reading.From, reading.To), Math.Max(reading.From, reading.To));
            if (firstReading.TryAdd(pair, index)) continue;

            ref Observation mean = ref observations[firstReading[pair]];
            double weight = 1 / (reading.Sigma * reading.Sigma), total = weight + 1 / (mean.Sigma * mean.Sigma);
            (mean.Value, mean.Sigma) = (mean.Value + (reading.Value - mean.Value) * weight / total, 1 / Math.Sqrt(total));
            reading.Use = Use.Dropped;
            merged++;
        }
        if (merged > 0) network.Warnings.Add($"{merged} repeated ranges were averaged into the first reading of each pair. They count as one observation, and residuals.csv shows the mean on that line.");
    }
}
