using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>The tests that end a minimisation.</summary>
/// <param name="tolerance">The share of the cost below which a predicted reduction is not worth another step.</param>
/// <param name="stepTolerance">The same for the length of a step, against that of all values.</param>
internal sealed class Convergence(double tolerance, double stepTolerance = Convergence.Rounding)
{
    /// <summary>A relative change this small, in a cost or in a vector, may be rounding alone.</summary>
    public const double Rounding = 1e-13;

    // A large problem stops at a millionth of its cost, since a few unknowns somewhere always keep moving.
    private const double LargeProblemTolerance = 1e-6;
    private const double LargeProblemUnknowns = 1e5;

    // Keeps the tolerance of the smallest problems just above rounding.
    private const double MinSizeFactor = 1e-6;

    // Damping that makes up less than this share of a step's curvature has not shortened it.
    private const double NegligibleDampingShare = 0.01;

    // At the least μ only local damping is left. A shortfall of this share of it shows that it is needed.
    private const double LocalDampingShortfall = 0.1;

    // An undamped step that changes no digit of the cost has met rounding, not a fault, if it is this small.
    private const double StalledReduction = 1e-9;
    private const double StalledStepSquares = 1e-18;

    private const string NoDescent =
        "No step lowers the cost, though the derivatives say that one should. Check them, or use Levenberg-Marquardt.";

    public double Tolerance => tolerance;
    public double StepTolerance => stepTolerance;

    public static Convergence For(int unknowns, double? tolerance = null) =>
        new(tolerance ?? LargeProblemTolerance * SizeFactor(unknowns));

    /// <summary>1 for a large problem. A smaller one is cheap, so its tolerances fall with its size squared.</summary>
    public static double SizeFactor(int unknowns) =>
        Math.Clamp(Math.Pow(unknowns / LargeProblemUnknowns, 2), MinSizeFactor, 1);

    /// <summary>Whether the full step would gain next to nothing, or move next to nothing.</summary>
    public bool IsSmall(StepProducts step, double cost)
    {
        bool meetsCostTolerance = Math.Abs(step.PredictedReduction) <= Tolerance * cost;
        bool meetsStepTolerance = step.StepSquares <= stepTolerance * stepTolerance * step.ValueSquares;
        return meetsCostTolerance || meetsStepTolerance;
    }

    /// <summary>
    /// For a damped step. A small one proves nothing while the damping is what keeps it small, unless the cost fell
    /// so far short of the prediction that this much damping is evidently needed.
    /// </summary>
    /// <param name="full">The full step.</param>
    /// <param name="cost">Where it began.</param>
    /// <param name="mu">Its damping.</param>
    /// <param name="minMu">As low as the damping goes.</param>
    public bool IsMet(Trial full, double cost, double mu, double minMu)
    {
        StepProducts step = full.Step;
        if (step.GradientSquares == 0)
            return true;

        double actualReduction = cost - full.Fit.Cost;
        double shortfall = step.PredictedReduction - actualReduction;
        if (!IsSmall(step, cost) || !double.IsFinite(shortfall))
            return false;

        double noise = Rounding * cost;
        if (mu > minMu)
            return shortfall > Math.Max(noise, (1 - GainRatios.Good) * step.PredictedReduction);

        bool isUndamped = step.DampedSquares <= NegligibleDampingShare * -step.Slope;
        bool gainsNothing = step.PredictedReduction <= noise || actualReduction <= 0;
        bool needsLocalDamping = shortfall > Math.Max(noise, LocalDampingShortfall * step.DampedSquares);
        return isUndamped || gainsNothing || needsLocalDamping;
    }

    /// <summary>For an undamped step, some share of which was taken. Null if the method should go on.</summary>
    public Termination? AfterUndamped(StepProducts full, double costBefore, double costAfter)
    {
        if (!double.IsFinite(costAfter + full.Slope))
            return Termination.Failed(Fit.NotFinite);
        if (IsSmall(full, costBefore))
            return Termination.Converged;
        if (costAfter != costBefore)
            return null;

        bool isAtRounding =
            Math.Abs(full.PredictedReduction) <= StalledReduction * costBefore
            || full.StepSquares <= StalledStepSquares * full.ValueSquares;
        return isAtRounding ? new Termination(ConvergenceTest.Step) : Termination.Failed(NoDescent);
    }
}
