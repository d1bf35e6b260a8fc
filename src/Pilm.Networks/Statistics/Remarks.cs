using Pilm.Networks.Input;

namespace Pilm.Networks.Statistics;

/// <summary>The warnings that only the result can give.</summary>
internal static class Remarks
{
    private const int MostNamed = 100;

    public static IEnumerable<string> On(Adjustment adjustment)
    {
        Network network = adjustment.Network;
        if (adjustment.StillMoving.Length > 0 && adjustment.State.Status != Status.TargetReached)
            yield return $"These points still move most: {string.Join(", ", adjustment.StillMoving.Select(moving => $"{Findings.Quote(network.Ids[moving.Point])} ({moving.Metres:0.0000} m)"))}.";

        var unmet = Enumerable
            .Range(0, adjustment.Residuals.Length)
            .Where(i =>
                network.Observations[i].Use == Use.Constraint
                && !(Math.Abs(adjustment.Residuals[i]) <= network.Observations[i].Sigma)
            );
        foreach (string line in Name(adjustment, [.. unmet], "Constraint not met", "constraints are not met"))
            yield return line;
        foreach (
            string line in Name(
                adjustment,
                [.. adjustment.Reweighting.Rejected],
                "Rejected",
                "observations were rejected"
            )
        )
            yield return line;

        if (adjustment.DegreesOfFreedom == 0 && adjustment.Precision is not null)
            yield return "The network has no redundancy: nothing checks the observations, and the precision rests on their stated standard deviations alone.";
        if (
            adjustment is
            { State.Status: Status.Converged, SigmaRatio: > 1.5 and double ratio, GlobalTest.Passed: false }
        )
            yield return $"The global test fails: the residuals are {ratio:0.00} times as large as the standard deviations promise. Look for blunders, or try --snoop.";
    }

    private static IEnumerable<string> Name(Adjustment adjustment, int[] observations, string heading, string plural)
    {
        foreach (int index in observations.Take(MostNamed))
        {
            Observation observation = adjustment.Network.Observations[index];
            yield return $"{heading}: {adjustment.Network.Describe(observation)}, off by {adjustment.Residuals[index] / observation.Unit.Size:G4} {observation.Unit.Symbol}.";
        }
        if (observations.Length > MostNamed)
            yield return $"{observations.Length - MostNamed} more {plural}; residuals.csv lists them all.";
    }
}
