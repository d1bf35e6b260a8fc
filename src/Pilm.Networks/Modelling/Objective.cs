using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Modelling;

/// <summary>How the cost of one stage of a run differs from plain weighted least squares.</summary>
internal sealed class Objective(RunSettings settings, IJobState? jobState)
{
    // Observed coordinates are all that holds a weakly tied point, so their loss sets in this much later.
    private const double CoordinateScaleFactor = 3;

    // They must never give way wholly, so Cauchy stands in for Tukey, whose usual scale is twice as wide.
    private const double CoordinateScaleFactorForTukey = CoordinateScaleFactor / 2;

    // A group's squares grow with its size. Beyond that of a vector its scale does too, or sound data would lose
    // weight.
    private const double RowsOfVector = 3;

    /// <summary>Snooping begins with a robust run: a gross error can bend a network before any test sees it.</summary>
    public bool IsStartOfSnooping => settings.Snoop && jobState is null;

    public bool HasLoss => Loss is not null;

    public bool IsPlain => !HasLoss && !SquaresDistances;

    private ScaledLoss? Loss => settings.ScaledLoss ?? (IsStartOfSnooping ? ScaledLoss.Usual(Pilm.Loss.Cauchy) : null);

    // The ring's paper minimises the unweighted differences of squared ranges.
    private bool SquaresDistances => settings.Paper && settings.IsRing;

    public TermBatch Apply(ObservedBatch batch)
    {
        bool isSquared = SquaresDistances && batch.Kind is { IsDistance: true };
        ResidualKind residual = isSquared ? new SquaredKind(batch.Terms.Kind) : batch.Terms.Kind;
        return batch.Terms with { Kind = residual, Loss = LossOf(batch) };
    }

    // The distortion yields to a wrong tie, whose residual therefore stays small. Only its test can find it.
    public ScaledLoss? LossOf(ObservedBatch observed)
    {
        if (Loss is not ScaledLoss usual || observed.Kind is MapKind)
            return null;
        TermBatch batch = observed.Terms;
        var loss = new ScaledLoss(usual.Loss, usual.Scale * Math.Sqrt(Math.Max(1, batch.Kind.Rows / RowsOfVector)));
        bool observesCoordinates = batch.Kind.Arity == 1;
        if (!observesCoordinates)
            return loss;
        return loss.Loss == Pilm.Loss.Tukey
            ? new ScaledLoss(Pilm.Loss.Cauchy, loss.Scale * CoordinateScaleFactorForTukey)
            : new ScaledLoss(loss.Loss, loss.Scale * CoordinateScaleFactor);
    }
}
