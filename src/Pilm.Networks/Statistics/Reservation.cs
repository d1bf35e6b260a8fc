namespace Pilm.Networks.Statistics;

/// <summary>Why a result is provisional although its run has met the stopping rule.</summary>
/// <param name="Reason">As the output files show it.</param>
/// <param name="Explanation">What was found, and how to go on.</param>
internal sealed record Reservation(string Reason, string Explanation)
{
    /// <summary>No optimism explains a larger sigma ratio. Centimetres taken for millimetres give 10.</summary>
    public const double AbsurdSigmaRatio = 30;

    // The median size of a normal error, in standard deviations.
    private const double NormalMedian = 0.6745;

    // Less than all of the squares, since the test of a gross blunder is only linear.
    private const double ShareOfSoleBlunder = 0.9;

    // Fewer are a mishap in a network of any size.
    private const int MinRejectedEnMasse = 3;

    public static Reservation? On(Adjustment adjustment)
    {
        if (!adjustment.Network.Rules.HasReservations)
            return null;
        if (adjustment.PointCounts is var counts && 2 * counts.Lost > counts.New)
            return new Reservation(
                "most-points-left-out",
                $"{counts.Lost:N0} of the {counts.New:N0} new points were left out, wholly or in part. "
                    + "Add the observations that they lack, or take them out of the input."
            );
        int withheld = adjustment.KeepsAmbiguous ? 0 : adjustment.AmbiguousPoints.Length;
        if (2 * (counts.Lost + withheld) > counts.New)
            return new Reservation(
                "most-points-ambiguous",
                $"{withheld:N0} of the {counts.New:N0} new points have several places, and so no coordinates. "
                    + "Give them starting values, or add observations."
            );
        return adjustment.HasConverged ? OnMinimum(adjustment) : null;
    }

    private static Reservation? OnMinimum(Adjustment adjustment)
    {
        const string CheckTheInput = "Check the units, the axes, the control and the standard deviations";
        if (adjustment.Conditioning == Conditioning.Singular)
            return new Reservation(
                "singular-geometry",
                "The observations do not determine the points where they have ended. Give other starting values, "
                    + "or add observations."
            );
        if (MisfitsThroughout(adjustment))
            return new Reservation(
                "gross-misfit",
                $"The residuals are {adjustment.SigmaRatio:N0} times as large as the standard deviations promise, "
                    + $"and no single blunder explains that. {CheckTheInput}, and look for blunders."
            );

        if (MapTies.SpoilMap(adjustment))
            return new Reservation(
                "map-out-of-shape",
                "A wrong tie or a blunder has drawn the map far further than it was off. Correct the points that "
                    + "the warnings name, or let data snooping leave out what is wrong."
            );

        int rejected = adjustment.Reweighting.Rejected.Count;
        if (rejected >= MinRejectedEnMasse && rejected > adjustment.DegreesOfFreedom)
            return new Reservation(
                "too-many-rejected",
                $"The {rejected:N0} rejections have used up most of the redundancy, so what is left may fit by "
                    + $"selection alone. {CheckTheInput}."
            );

        PointCounts counts = adjustment.PointCounts;
        if (2 * adjustment.DisputedPoints.Length > counts.Whole + counts.PartlyLeftOut)
            return new Reservation(
                "blunder-not-located",
                "Most points depend on which observation is blamed for a blunder, and no test can tell. "
                    + "Measure the suspect ones again."
            );
        return null;
    }

    // Blunders in a network that otherwise fits are named, and are no reason to doubt all of it.
    private static bool MisfitsThroughout(Adjustment adjustment)
    {
        if (adjustment is not { SigmaRatio: > AbsurdSigmaRatio, Tests: { } tests })
            return false;

        // The ratio under a loss is that without the outliers.
        if (adjustment.Scatter.Degrees < adjustment.DegreesOfFreedom)
            return true;

        int[] tested = [.. adjustment.IndicesWhere(index => double.IsFinite(tests.Standardised[index]))];
        if (tested.Length == 0)
            return false;
        double worstSquare = tested.Max(index => tests.JointOf(index)?.Statistic ?? Math.Pow(tests.SizeOf(index), 2));
        return worstSquare < ShareOfSoleBlunder * adjustment.Scatter.Squares
            && Robust.Median(tested.Select(tests.SizeOf)) > NormalMedian * AbsurdSigmaRatio;
    }
}
