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
    // As many as a headline can hold; the warnings name more.
    private const int MaxNamed = 10;
    private const int MaxDescribed = 2;

    /// <summary>On a run that converged.</summary>
    public static Verdict On(Adjustment adjustment, int[] flagged, RelativePrecision? pairs)
    {
        string[] concerns = [.. Concerns(adjustment, flagged, pairs).OfType<string>()];

        if (adjustment.Network.Rules.IsPlan)
            return new Verdict(Grade.Doubtful, "A plan: nothing has been measured.", [.. concerns.Select(AsSentence)]);

        List<string> further = [.. concerns.Skip(1).Select(AsSentence)];
        if (concerns.Length > 0 && adjustment.GlobalTest is { Passed: true })
            further.Add("The global test passes.");
        if (pairs is { Passed: true })
            further.Add($"All {pairs.Count:N0} pairs of points meet the tolerance of {pairs.Tolerance}.");
        return concerns.Length == 0
            ? new Verdict(Grade.Good, "Converged, and the global test passes.", [.. further])
            : new Verdict(Grade.Doubtful, $"Converged, but {concerns[0]}.", [.. further]);
    }

    // The gravest first: what makes coordinates wrong, then what is missing, then what only makes precision cautious.
    private static IEnumerable<string?> Concerns(Adjustment adjustment, int[] flagged, RelativePrecision? pairs)
    {
        Network network = adjustment.Network;
        GlobalTest? test = adjustment.GlobalTest;
        PointCounts points = adjustment.PointCounts;

        // A repeated range is dropped only because its mean stands for it.
        int dropped = network.Observations.Count(each => each.Use == Use.Dropped && each.Kind != ObservationKind.Range);

        yield return adjustment.Conditioning is null or Conditioning.Regular
            ? null
            : "the geometry is singular somewhere";
        yield return WithWorst(ObservationStatus.Rejected, "observation was rejected", "observations were rejected");
        yield return test is { FailsHigh: true } ? OnResiduals("larger") : null;
        yield return WithWorst(ObservationStatus.Suspect, "observation is suspect", "observations are suspect");
        yield return Naming(adjustment.AmbiguousPoints, "another place fits");
        yield return pairs?.Failure;
        yield return Count(points.LeftOut, "point was left out", "points were left out");
        yield return Count(points.PartlyLeftOut, "point was left out in part", "points were left out in part");
        yield return Naming(adjustment.BarelyDetermined, "the observations barely determine");
        yield return Naming(adjustment.UncheckedPoints, "nothing checks");
        yield return pairs?.Doubt;
        yield return Count(dropped, "observation was dropped", "observations were dropped");
        yield return adjustment.DegreesOfFreedom <= 0 ? "nothing checks the observations" : null;
        yield return test is { FailsLow: true } ? OnResiduals("smaller") : null;

        string OnResiduals(string size) =>
            $"the residuals are {size} than the standard deviations promise (sigma ratio {adjustment.SigmaRatio:G4})";

        string? WithWorst(ObservationStatus status, string one, string many)
        {
            int[] found = Array.FindAll(flagged, index => adjustment.StatusOf(index) == status);
            if (Count(found.Length, one, many) is not { } count)
                return null;
            int[] worst = [.. found.OrderByDescending(index => adjustment.Tests?.SizeOf(index) ?? 0)];
            string named = UserText.List(worst, at => network.Describe(network.Observations[at]), ", ", MaxDescribed);
            return $"{count}: {named}";
        }

        string? Naming(int[] named, string finding) =>
            Count(named.Length, "point", "points") is { } count
                ? $"{finding} {count}: {UserText.List(named, network.QuotedId, ", ", MaxNamed)}"
                : null;
    }

    private static string? Count(int count, string one, string many) =>
        count == 0 ? null : $"{count:N0} {(count == 1 ? one : many)}";

    private static string AsSentence(string concern) => $"{char.ToUpperInvariant(concern[0])}{concern[1..]}.";
}
