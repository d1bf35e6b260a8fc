using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>The step of a <see cref="LevenbergMarquardtRule"/>, with the state that it was found under.</summary>
internal sealed record DampedStep(Iterate From, DampingState State, Trial Full, double Mu)
    : CandidateStep(From, Full.Fit, Full.Step.PredictedReduction, Mu)
{
    // Parcel fabrics miss the predicted reduction by about a thousandth, and networks that fold by a hundredth or more.
    private const double NearlyLinearError = 0.005;

    // Where a network folds, the spread falls to half or less. On pose graphs it stays as it was.
    private const double FoldingSpread = 0.8;

    // Fewer residuals have no spread to speak of, and are cheap to damp.
    private const int MinResidualsForSpread = 1000;

    public InnerStop InnerStop { get; init; }

    /// <summary>By what share the predicted reduction was missed, either way.</summary>
    public double ModelError => Math.Abs(1 - GainRatio);

    /// <summary>Whether the miss is negligible both against the prediction and against the cost that is left.</summary>
    public bool IsLinear => Math.Abs(Shortfall) <= GainRatios.LinearError * Math.Min(Predicted, Fit.Cost);

    private double Shortfall => Predicted - (Cost - Fit.Cost);

    /// <summary>The μ that makes up for the curvature which the model missed along this step.</summary>
    public double MissedDamping(double maxMu) => double.MinNumber(Mu * 2 * Shortfall / Full.Step.DampedSquares, maxMu);

    /// <summary>
    /// The nonlinearity test: whether the model failed in a few places, which long steps would fold into a worse
    /// minimum. Where it failed everywhere alike, whole regions have yet to turn, and damping would bend them instead.
    /// </summary>
    /// <param name="mayBeFar">
    /// False near a solution, and after an inexact solve, whose own error is spread over all residuals.
    /// </param>
    public bool Folds(bool mayBeFar)
    {
        if (Math.Abs(Shortfall) <= NearlyLinearError * Predicted + Convergence.Rounding * Cost)
            return false;
        bool isSpread = From.Fit.Count >= MinResidualsForSpread && Fit.Spread >= FoldingSpread * From.Fit.Spread;
        return !(mayBeFar && isSpread);
    }
}
