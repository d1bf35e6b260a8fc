namespace Pilm.Networks.Statistics;

/// <summary>A small error meets a tolerance only as far as the tests bear it out.</summary>
internal sealed class ToleranceDoubts
{
    private readonly Adjustment _adjustment;
    private readonly HashSet<int> _suspectPoints;
    private readonly bool _doubtsAll;

    // What takes an error back to the stated standard deviations, if a failed test has scaled it down.
    private readonly double _unscaling;

    public ToleranceDoubts(Adjustment adjustment)
    {
        _adjustment = adjustment;
        int[] suspects = [.. adjustment.IndicesWhere(index => adjustment.StatusOf(index) == ObservationStatus.Suspect)];
        HasSuspects = suspects.Length > 0;
        _suspectPoints = [.. suspects.SelectMany(index => adjustment.Observations[index].Points)];

        // Regularisation makes the weakest points look better than they are.
        GlobalTest? test = adjustment.GlobalTest;
        _doubtsAll = test is { FailsHigh: true } || adjustment.Conditioning == Conditioning.Regularised;
        _unscaling =
            test is { FailsLow: true } && adjustment.Precision is { } precision ? 1 / precision.Basis.Scale : 1;
    }

    public bool HasSuspects { get; }

    /// <summary>For a pair whose error is within its tolerance.</summary>
    public PairResult ResultOfMeeting(in PairPrecision pair, double tolerance)
    {
        var (from, to) = pair.Pair;
        bool isSuspect = _suspectPoints.Contains(from) || _suspectPoints.Contains(to);
        if (_doubtsAll || isSuspect || !(pair.Error * _unscaling <= tolerance))
            return PairResult.Unconfirmed;
        return _adjustment.IsUnchecked(from) || _adjustment.IsUnchecked(to) ? PairResult.Unchecked : PairResult.Pass;
    }
}
