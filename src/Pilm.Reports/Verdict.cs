using MathNet.Numerics.Distributions;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Reports;

/// <summary>The names are classes in page.css.</summary>
internal enum Grade
{
    Good,
    Doubtful,
    Bad,
}

/// <summary>What a report says first.</summary>
/// <param name="Grade">How it is coloured.</param>
/// <param name="Headline">The finding that matters most.</param>
/// <param name="Further">The others, as sentences.</param>
internal sealed record Verdict(Grade Grade, string Headline, params string[] Further)
{
    // Sound observations fail their test now and then. They count once chance is less likely than this to explain them.
    private const double ChanceOfFalseAlarm = 0.01;

    /// <summary>On a run that converged.</summary>
    public static Verdict On(Adjustment adjustment, int[] flagged, RelativePrecision? pairs)
    {
        int suspects = flagged.Count(index => adjustment.StatusOf(index) == ObservationStatus.Suspect);
        bool suspectsAreChance = suspects > 0 && IsChance(adjustment, flagged);
        string[] concerns = [.. Concerns(adjustment, suspectsAreChance ? 0 : suspects, pairs).OfType<string>()];

        List<string> further = [.. concerns.Skip(1).Select(AsSentence)];
        if (concerns.Length > 0 && adjustment.GlobalTest is { Passed: true })
            further.Add("The global test passes.");
        if (pairs is { Passed: true })
            further.Add($"All {pairs.Count:N0} pairs of points meet the tolerance of {pairs.Tolerance}.");
        if (suspectsAreChance)
            further.Add($"{Count(suspects, "observation is", "observations are")} suspect, which chance explains.");
        return concerns.Length == 0
            ? new Verdict(Grade.Good, "Converged, and the global test passes.", [.. further])
            : new Verdict(Grade.Doubtful, $"Converged, but {concerns[0]}.", [.. further]);
    }

    // The gravest first: what makes coordinates wrong, then what is missing, then what only makes precision cautious.
    private static IEnumerable<string?> Concerns(Adjustment adjustment, int suspects, RelativePrecision? pairs)
    {
        Network network = adjustment.Network;
        GlobalTest? test = adjustment.GlobalTest;
        int leftOut = network.Points.Count(point => point.IsLeftOut);

        // A repeated range is dropped only because its mean stands for it.
        int dropped = network.Observations.Count(each => !each.IsInUse && each.Kind != ObservationKind.Range);

        yield return adjustment.Conditioning is null or Conditioning.Regular
            ? null
            : "the geometry is singular somewhere";
        yield return Count(
            adjustment.Reweighting.Rejected.Count,
            "observation was rejected",
            "observations were rejected"
        );
        yield return test?.Statistic > test?.Upper ? OnResiduals("larger") : null;
        yield return Count(suspects, "observation is suspect", "observations are suspect");
        yield return pairs?.Failure;
        yield return Count(leftOut, "point was left out", "points were left out");
        yield return Count(dropped, "observation was dropped", "observations were dropped");
        yield return test is null ? "nothing checks the observations" : null;
        yield return test?.Statistic < test?.Lower ? OnResiduals("smaller") : null;

        string OnResiduals(string size) =>
            $"the residuals are {size} than the standard deviations promise (sigma ratio {adjustment.SigmaRatio:G4})";
    }

    // Neither more of them than the significance lets through, nor one larger than the largest of so many should be.
    private static bool IsChance(Adjustment adjustment, int[] flagged)
    {
        ObservationTests tests = adjustment.Tests!;
        int tested = tests.Standardised.Count(double.IsFinite);

        // Each correlated group is tested as well, and flags all of its members.
        int alone = flagged.Count(index => !adjustment.IsRejected(index) && tests.Fails(index));
        double expected = tested * TailBeyond(tests.Critical);
        bool areTooMany = alone > 0 && 1 - Poisson.CDF(expected, alone - 1) < ChanceOfFalseAlarm;
        double worst = flagged.Select(tests.SizeOf).Where(double.IsFinite).DefaultIfEmpty(0).Max();
        return !areTooMany && tested * TailBeyond(worst) >= ChanceOfFalseAlarm;
    }

    private static double TailBeyond(double size) => 2 * Normal.CDF(0, 1, -size);

    private static string? Count(int count, string one, string many) =>
        count == 0 ? null : $"{count:N0} {(count == 1 ? one : many)}";

    private static string AsSentence(string concern) => $"{char.ToUpperInvariant(concern[0])}{concern[1..]}.";
}
