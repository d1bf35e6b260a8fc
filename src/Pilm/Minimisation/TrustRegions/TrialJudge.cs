using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>The step of a <see cref="RegionRule"/>, after any bending, and what it has shown.</summary>
internal sealed record RegionCandidate(
    Iterate From,
    RegionState State,
    RegionTrials Trials,
    RegionTrial Trial,
    double Mu
) : CandidateStep(From, Trial.Fit, Trial.Predicted, Mu)
{
    /// <summary>Its length in the region's metric, which the next radius follows.</summary>
    public double Distance { get; init; }

    /// <summary>Whether a step from the same point was rejected.</summary>
    public bool HasShrunk { get; init; }

    /// <summary>Whether it meets a test of convergence that the other model has yet to confirm.</summary>
    public bool Restarts { get; init; }

    public override bool GainsEnough => GainRatio >= GainRatios.Least;
}

/// <summary>Judges the trial steps from one point.</summary>
internal readonly struct TrialJudge(LinearModel model, UnknownSizes sizes, Iterate current, double tolerance)
{
    private const double RoundingUnit = 2.2e-16;

    private double Cost => current.Fit.Cost;

    /// <summary>Whether it is too short for its gain to show.</summary>
    public bool IsUnmeasurable(RegionTrial trial) =>
        IsNegligible(trial) || Math.Abs(trial.Predicted) <= Convergence.Rounding * Cost;

    public RegionCandidate Judge(RegionStep step, RegionTrial straight, RegionTrials trials, RegionState state)
    {
        bool isFull = step.Mu == 0 && !straight.IsStopped;
        bool isNegligible = IsNegligible(straight);
        bool isUnmeasurable = IsUnmeasurable(straight);
        bool isSmall = Math.Abs(straight.Predicted) <= tolerance * Cost;
        bool fallsShort = !isSmall && !isUnmeasurable && straight.GainRatioFrom(Cost) < GainRatios.Good;
        RegionTrial trial = fallsShort ? trials.Bend(straight, Cost, GainRatios.Good) : straight;
        bool isConverging = isSmall || trial.Predicted < state.Hybrid.LastPredicted / 2;
        var candidate = new RegionCandidate(current, state, trials, trial, step.Mu)
        {
            IsSmall = isSmall,
            IsTrusted = isFull && IsLostInRounding(trial) && isConverging,
        };

        // A short step proves nothing unless it is the whole one, or the model fails even so near.
        bool isDecisive = isFull || !(candidate.GainRatio >= GainRatios.Poor);
        bool gainsNothing = (isSmall || (isUnmeasurable && !candidate.GainsEnough)) && !trial.IsStopped;
        bool isExact = Math.Sqrt(2 * Cost) <= RoundingOfResiduals() && !HybridSwitch.GainsWell(Cost, trial);
        if (!isExact && !(isDecisive && (isNegligible || gainsNothing)))
            return candidate with { IsRetried = true };

        // Without curvature, the region may close around one unknown whose derivatives vanish, and hold all the others.
        // With it, a narrow valley seems to end wherever the values lie a little off its floor.
        bool isCertain = isExact || (isFull && !state.Hybrid.AddsCurvature);
        if (!isCertain && !state.IsRestart && model.HasCurvature)
            return candidate with { Restarts = true };
        ConvergenceTest test = isNegligible && !isSmall ? ConvergenceTest.Step : ConvergenceTest.Cost;
        return candidate with { Termination = new Termination(test) };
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
