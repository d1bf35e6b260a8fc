using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>How PILM's default damps. The numbers are stored.</summary>
internal enum Pace
{
    /// <summary>μ falls step by step, and each variable has damping of its own.</summary>
    Careful = 0,

    /// <summary>Gauss-Newton with a line search.</summary>
    Bold = 1,
}

/// <summary>
/// Changes the pace when the agreement between model and cost calls for it, and chooses μ for a bold one.
/// </summary>
internal static class Pacing
{
    /// <summary>
    /// After a probe that folded, against the damping rule's own start. Cadastres end in worse minima from half of it.
    /// </summary>
    public const double CarefulStart = 1.0 / 8;

    // The damping of a probe is gone after two steps.
    private const double BoldFall = 0.01;

    // A step that had to be cut to less than this was far too long.
    private const double ShortLength = 0.1;

    // A poor prediction of so small a gain comes from the curvature of a few residuals, which local damping supplies.
    private const double TailReduction = 0.01;
    private const double PoorModelError = 0.25;

    // Above this share of a typical diagonal entry, μ is still keeping points from folding, however good the model.
    private const double SettledDamping = 1e-4;

    // Damping is needless if the model is as good as exact, or fair while the damping takes half of the step away.
    private const double ExactModelError = 1e-4;
    private const double FairModelError = 0.02;
    private const double CrawlingShare = 0.5;

    /// <param name="quality">Of the step just taken.</param>
    /// <param name="state">Before it.</param>
    /// <param name="mu">Its damping.</param>
    /// <param name="carefulMu">What the damping rule would go on with.</param>
    public static (Pace Pace, double Mu) After(StepQuality quality, PilmState state, double mu, double carefulMu)
    {
        double boldMu = Math.Max(state.MinMu, Math.Min(BoldFall * mu, UndampedProbe.Damping * state.TypicalDiagonal));
        if (state.Pace == Pace.Careful)
            return IsDampingNeedless(quality, state, mu) ? (Pace.Bold, boldMu) : (Pace.Careful, carefulMu);
        if (quality.IsSmall)
            return (Pace.Bold, Math.Min(boldMu, carefulMu));
        if (quality.Length < ShortLength)
            return (Pace.Careful, Math.Max(carefulMu, quality.MissedDamping(mu, CarefulStart * state.TypicalDiagonal)));

        bool isTail = quality.Full.Step.PredictedReduction < TailReduction * quality.Cost;
        return (isTail && quality.ModelError > PoorModelError ? Pace.Careful : Pace.Bold, boldMu);
    }

    private static bool IsDampingNeedless(StepQuality quality, PilmState state, double mu)
    {
        if (quality.Length < 1 || mu > SettledDamping * state.TypicalDiagonal)
            return false;
        StepProducts step = quality.Full.Step;
        bool isCrawling = step.DampedSquares > CrawlingShare * -step.Slope;
        return quality.ModelError <= (isCrawling ? FairModelError : ExactModelError);
    }
}
