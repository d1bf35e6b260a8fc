namespace Pilm.Networks.Statistics;

/// <summary>The warnings that only the result can give.</summary>
internal static class Remarks
{
    // Nobody reads more; residuals.csv lists them all.
    private const int MaxNamed = 100;

    // A large network fails the global test over a few per cent, which is no reason to look for a mistake.
    private const double AlarmingSigmaRatio = 1.5;

    public static List<string> On(Adjustment adjustment, OptionWording wording)
    {
        List<string> remarks = [];
        if (OnGeometry(adjustment) is { } geometry)
            remarks.Add(geometry);
        if (adjustment.StillMoving.Length > 0 && adjustment.State.Status != Status.TargetReached)
            remarks.Add(OnMovingPoints(adjustment));

        bool hasConstraints = adjustment.State.Stage.Constraints is not null;
        int[] unmet = hasConstraints ? [.. adjustment.IndicesWhere(adjustment.IsUnmetConstraint)] : [];
        remarks.AddRange(Name(adjustment, unmet, "Constraint not met", "constraints are not met"));
        remarks.AddRange(Name(adjustment, adjustment.Reweighting.Rejected, "Rejected", "observations were rejected"));

        if (adjustment.DegreesOfFreedom == 0 && adjustment.Precision is not null)
            remarks.Add(
                "The network has no redundancy: nothing checks the observations, "
                    + "and the precision rests on their stated standard deviations alone."
            );
        bool hasConverged = adjustment.State.Status == Status.Converged;
        if (!hasConverged)
            return remarks;
        if (OnGlobalTest(adjustment, wording) is { } failure)
            remarks.Add(failure);
        if (MapTies.Remark(adjustment, wording) is { } ties)
            remarks.Add(ties);
        if (adjustment.HasLoss && OnOutliers(adjustment) is { } outliers)
            remarks.Add(outliers);
        return [.. remarks, .. Doubts.On(adjustment)];
    }

    private static string? OnGlobalTest(Adjustment adjustment, OptionWording wording)
    {
        if (adjustment.GlobalTest is not { Passed: false })
            return null;
        return adjustment.SigmaRatio switch
        {
            > AlarmingSigmaRatio and var ratio =>
                $"The global test fails: the residuals are {ratio:0.00} times as large as the standard deviations "
                    + $"promise. Look for blunders, or {wording.ChooseSnooping}.",
            < 1 / AlarmingSigmaRatio and var ratio =>
                $"The global test fails low: the residuals are only {ratio:G2} times as large as the standard "
                    + "deviations promise. Those may be too large, or in another unit, such as seconds read as degrees "
                    + "or millimetres as metres.",
            _ => null,
        };
    }

    // They do not count in the global test, so nothing else would mention them.
    private static string? OnOutliers(Adjustment adjustment)
    {
        int count = adjustment.DegreesOfFreedom - adjustment.Scatter.Degrees;
        if (count == 0 || adjustment.Tests is not { } tests)
            return null;
        int worst = adjustment
            .IndicesWhere(index => tests.Fails(index) && !adjustment.IsRejected(index))
            .MaxBy(tests.SizeOf);
        return $"Outliers that the loss has set aside: {count:N0}. The worst is {Describe(adjustment, worst)}.";
    }

    private static string? OnGeometry(Adjustment adjustment)
    {
        const string Singular = "The geometry is singular at the result, so there is no precision";
        return adjustment.Conditioning switch
        {
            Conditioning.Singular when adjustment.Defect > 0 => $"{Singular} and the datum is arbitrary.",
            Conditioning.Singular => $"{Singular}. Look for points in line with all their neighbours.",
            Conditioning.Regularised => "The geometry is all but singular somewhere, as when a blunder has pulled "
                + "two points together. The precision of those points means little.",
            _ => null,
        };
    }

    private static string OnMovingPoints(Adjustment adjustment)
    {
        ShownUnit unit = adjustment.Network.ResultUnit;
        IEnumerable<string> points = adjustment.StillMoving.Select(moving =>
            $"{adjustment.Network.QuotedId(moving.Point)} ({unit.Show(moving.Metres, "0.0000")})"
        );
        return $"These points still move most: {string.Join(", ", points)}.";
    }

    private static IEnumerable<string> Name(
        Adjustment adjustment,
        IReadOnlyCollection<int> observations,
        string heading,
        string plural
    )
    {
        foreach (int index in observations.Take(MaxNamed))
            yield return $"{heading}: {Describe(adjustment, index)}.";
        if (observations.Count > MaxNamed)
            yield return $"{observations.Count - MaxNamed} more {plural}; residuals.csv lists them all.";
    }

    private static string Describe(Adjustment adjustment, int index)
    {
        Observation observation = adjustment.Network.Observations[index];
        double size = adjustment.Residuals[index];
        bool isSeconds = observation.Unit == Unit.Degree && Math.Abs(size) < Angles.Degree;
        string residual = (isSeconds ? ShownUnit.Arcsecond : adjustment.Network.ShownFor(observation.Unit)).Show(
            size,
            "G4"
        );
        return $"{adjustment.Network.Describe(observation)}, off by {residual}";
    }
}
