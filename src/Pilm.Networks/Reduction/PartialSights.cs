using static Pilm.Networks.Reduction.MeasuredLines;

namespace Pilm.Networks.Reduction;

/// <summary>
/// A sight in space takes the plane positions and the heights of its ends. Where an end has only one of them, the sight
/// still gives a height difference or a horizontal distance, and is restated as that.
/// </summary>
internal sealed class PartialSights(Network network)
{
    // Readings of one line that lie further from their mean hold a mistake.
    private const double MaxSigmasFromMean = 5;

    private readonly List<int> _restated = [];

    private Observation[] Observations => network.Observations;

    /// <summary>
    /// The points without a plane position that no direction leads to: only distances with their vertical angles reach
    /// them, and they could turn about the one point that they hang on.
    /// </summary>
    public HashSet<int> WithoutDirection()
    {
        if (network.Rules.KeepsOwnModel || network.Layout != Layout.XYZ)
            return [];
        bool[] isOpen = Array.ConvertAll(network.Points, point => point.LacksPlane);
        if (!isOpen.Contains(true))
            return [];
        var lines = new MeasuredLines(network);
        foreach (Observation other in network.ObservationsInUse.Where(o => TakesPlane(o) && !IsTrigonometric(o, lines)))
        {
            foreach (int point in other.Points)
                isOpen[point] = false;
        }
        if (!isOpen.Contains(true))
            return [];

        var incidence = new Incidence(network);
        HashSet<int> found = [];
        for (int seed = 0; seed < isOpen.Length; seed++)
        {
            if (!isOpen[seed])
                continue;
            int[] part = [.. incidence.PointsAround([seed], point => isOpen[point])];
            if (CanTurn(part, incidence))
                found.UnionWith(part);
            foreach (int point in part)
                isOpen[point] = false;
        }
        return found;
    }

    /// <summary>After points have lost a part, and before the observations that needed it are dropped.</summary>
    public void Restate()
    {
        if (network.Rules.KeepsOwnModel || network.Layout != Layout.XYZ)
            return;
        bool[] isCorrelated = network.MarkCorrelated();
        int[] rows = [.. Enumerable.Range(0, Observations.Length).Where(i => !isCorrelated[i] && IsPartial(i))];
        foreach (IGrouping<(int, int), int> line in rows.GroupBy(index => Observations[index].Ends))
            Restate(line.ToLookup(index => SortOf(Observations[index].Kind, network.Layout)), SharedBy(line.First()));
    }

    public void Warn()
    {
        if (_restated.Count > 0)
            network.Warnings.Add(
                $"{network.Where(Observations[_restated.Min()])}: an end of this sight has only a height, or only a "
                    + "plane position. Such sights are adjusted, and shown in residuals.csv, as dh or as distance: "
                    + $"{_restated.Count:N0} in all."
            );
    }

    private bool TakesPlane(in Observation observation) => observation.Kind.Needs(network.Layout).Has(Parts.Plane);

    private bool IsTrigonometric(in Observation sight, MeasuredLines lines) =>
        SortOf(sight.Kind, network.Layout) is Sort.Horizontal or Sort.Slope or Sort.VerticalAngle
        && lines.Find(sight.From, sight.To, Sort.VerticalAngle) is not null
        && lines.FindDistance(sight.From, sight.To) is not null;

    // A figure with lines enough to be rigid may be meant as a free network, and is left to the starts.
    private bool CanTurn(int[] part, Incidence incidence)
    {
        IEnumerable<Observation> sights = incidence.ObservationsAt(part).Select(index => Observations[index]);
        (int Low, int High)[] lines = [.. sights.Where(o => TakesPlane(o)).Select(sight => sight.Ends).Distinct()];
        int pointCount = lines.SelectMany(line => (int[])[line.Low, line.High]).Distinct().Count();
        return pointCount <= part.Length + 1 && (lines.Length == 1 || lines.Length < 2 * pointCount - 3);
    }

    private bool IsPartial(int index) =>
        Observations[index] is { Use: Use.Observed, PointCount: 2 } && SharedBy(index) is Parts.Plane or Parts.Height;

    private Parts SharedBy(int sight) =>
        network.Points[Observations[sight].From].PartsInUse & network.Points[Observations[sight].To].PartsInUse;

    private void Restate(ILookup<Sort?, int> line, Parts shared)
    {
        int[] angles = [.. line[Sort.VerticalAngle]];
        if (shared == Parts.Height)
            Restate(angles, [.. line[Sort.Slope], .. line[Sort.Horizontal]], ObservationKind.Dh);
        else
            Restate([.. line[Sort.Slope]], angles, ObservationKind.Distance);
    }

    // A kept angle gives a rise, and a kept distance a level length.
    private Result Reduce(Observation kept, Observation helping)
    {
        var slopes = new SlopeReduction(network);
        var (metres, perDistance, perAngle) = kept.Kind.IsAngular
            ? slopes.Rise(helping, kept)
            : slopes.Level(kept, helping);
        return kept.Kind.IsAngular ? new(metres, perAngle, perDistance) : new(metres, perDistance, perAngle);
    }

    // Each kept reading becomes one of the kind, by the mean of the helping ones.
    private void Restate(int[] kept, int[] helping, ObservationKind kind)
    {
        if (kept.Length == 0 || helping.Length == 0)
            return;
        Observation standard = Least(kept);
        Observation helper = Least(helping);
        var (mean, meanSigma) = MeanOf(helping, standard);
        double correction = mean - Reduce(standard, helper).Metres;
        if (!double.IsFinite(correction))
            return;

        foreach (int index in kept)
        {
            Observation reading = Observations[index];
            Result result = Reduce(reading, helper);
            int sign = kind.IsDistance ? 1 : SlopeReduction.Along(reading, standard);

            // All share the error of the mean, so each bears it as many times as there are.
            double sigma = double.Hypot(result.PerKept * reading.Sigma, Math.Sqrt(kept.Length) * meanSigma);
            if (double.IsFinite(result.Metres) && sigma > 0)
                Observations[index] = reading.RestatedAs(kind, result.Metres + sign * correction, sigma);
        }
        foreach (int index in helping)
            Observations[index].Use = Use.Merged;
        _restated.AddRange(kept);
    }

    // The same in any order of the rows.
    private Observation Least(int[] rows) => rows.Select(index => Observations[index]).MinBy(o => (o.From, o.Value));

    // No residual will show a mistake among these readings, so it is named here, and widens the mean's sigma.
    private (double Mean, double Sigma) MeanOf(int[] helping, Observation kept)
    {
        Observation[] readings = Array.ConvertAll(helping, index => Observations[index]);
        double[] weights = Array.ConvertAll(readings, reading => 1 / (reading.Sigma * reading.Sigma));
        Result[] results = Array.ConvertAll(readings, reading => Reduce(kept, reading));
        double[] sigmas = [.. results.Zip(readings, (result, reading) => result.PerHelping * reading.Sigma)];
        double total = weights.Sum();
        double mean = results.Zip(weights, (result, weight) => weight * result.Metres).Sum() / total;
        double sigma = Math.Sqrt(sigmas.Zip(weights, (each, weight) => Math.Pow(weight * each, 2)).Sum()) / total;

        // A tenth of a millimetre is no mistake, however level the sight.
        const double MinGap = 1e-4;
        double widest = results.Max(result => Math.Abs(result.Metres - mean));
        if (!(widest > MinGap + MaxSigmasFromMean * sigmas.Max(Math.Abs)))
            return (mean, sigma);
        network.Warnings.Add(
            $"The readings of {network.Describe(readings[0])} and its repeats disagree. Their mean is used, with a "
                + $"standard deviation of {widest:0.0000} m in the result."
        );
        return (mean, widest);
    }

    private readonly record struct Result(double Metres, double PerKept, double PerHelping);
}
