using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>The textbook's thresholds on what a step gains against its prediction.</summary>
internal static class GainRatios
{
    public const double Least = 1e-4;
    public const double Poor = 0.25;
    public const double Good = 0.75;
}

/// <summary>What a trial step has shown.</summary>
/// <param name="Trial">After any bending.</param>
/// <param name="GainRatio">1 where rounding hides the gain of a step that is trusted.</param>
internal readonly record struct Verdict(RegionTrial Trial, double GainRatio)
{
    /// <summary>Whether it is the undamped step, and no bound has stopped it.</summary>
    public bool IsFull { get; init; }

    /// <summary>Whether it was to gain less than the tolerance.</summary>
    public bool IsSmall { get; init; }

    /// <summary>Whether nothing but rounding is left of the residuals.</summary>
    public bool IsExact { get; init; }

    /// <summary>The test of convergence that it meets, if any.</summary>
    public ConvergenceTest Test { get; init; }

    public bool IsAccepted => GainRatio >= GainRatios.Least;

    public bool HasConverged => Test != ConvergenceTest.None;
}

/// <summary>Judges the trial steps from one point.</summary>
internal readonly struct TrialJudge(LinearModel model, UnknownSizes sizes, Iterate current, double tolerance)
{
    private const double RoundingUnit = 2.2e-16;

    private double Cost => current.Fit.Cost;

    /// <summary>Whether it is too short for its gain to show.</summary>
    public bool IsUnmeasurable(RegionTrial trial) =>
        IsNegligible(trial) || Math.Abs(trial.Predicted) <= Convergence.Rounding * Cost;

    public Verdict Judge(RegionStep step, RegionTrial straight, RegionTrials trials, Crawl crawl)
    {
        bool isFull = step.Mu == 0 && !straight.IsStopped;
        bool isNegligible = IsNegligible(straight);
        bool isUnmeasurable = IsUnmeasurable(straight);
        bool isSmall = Math.Abs(straight.Predicted) <= tolerance * Cost;
        bool fallsShort = !isSmall && !isUnmeasurable && straight.GainRatioFrom(Cost) < GainRatios.Good;
        RegionTrial trial = fallsShort ? trials.Bend(straight, Cost, GainRatios.Good) : straight;
        bool isTrusted = isFull && IsLostInRounding(trial) && (isSmall || trial.Predicted < crawl.LastPredicted / 2);
        var verdict = new Verdict(trial, isTrusted ? 1 : trial.GainRatioFrom(Cost))
        {
            IsFull = isFull,
            IsSmall = isSmall,
            IsExact = Math.Sqrt(2 * Cost) <= RoundingOfResiduals() && !Crawl.GainsWell(Cost, trial),
        };

        // A short step proves nothing unless it is the whole one, or the model fails even so near.
        bool isDecisive = isFull || !(verdict.GainRatio >= GainRatios.Poor);
        bool gainsNothing = (isSmall || (isUnmeasurable && !verdict.IsAccepted)) && !trial.IsStopped;
        bool hasConverged = verdict.IsExact || (isDecisive && (isNegligible || gainsNothing));
        ConvergenceTest test = isNegligible && !isSmall ? ConvergenceTest.Step : ConvergenceTest.Cost;
        return hasConverged ? verdict with { Test = test } : verdict;
    }

    private bool IsNegligible(RegionTrial trial) => sizes.AreClose(current.X, trial.X, Convergence.Rounding);

    // Where rounding hides a step's gain, only the gains that the model predicts can show that the steps converge.
    private bool IsLostInRounding(RegionTrial trial)
    {
        double rounding = RoundingOfResiduals() * Math.Sqrt(2 * Cost);
        return trial.Predicted <= rounding && Math.Abs(Cost - trial.Fit.Cost) <= rounding;
    }

    // A residual is the small difference of larger numbers, whose size the derivatives give away.
    private double RoundingOfResiduals()
    {
        double magnitude = Math.Sqrt(2 * Cost);
        for (int k = 0; k < current.X.Length; k++)
            magnitude += Math.Sqrt(model.Diagonal[k]) * Math.Abs(current.X[k]);
        return RoundingUnit * magnitude;
    }
}
