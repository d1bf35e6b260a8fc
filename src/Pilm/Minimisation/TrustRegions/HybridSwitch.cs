namespace Pilm.Minimisation;

/// <summary>
/// Tells when large residuals make Gauss-Newton slow, so that their curvature is worth its cost. After Fletcher and
/// Xu, "Hybrid Methods for Nonlinear Least Squares".
/// </summary>
/// <param name="LastPredicted">What the last step was to gain.</param>
/// <param name="SlowSteps">How many steps have been slow since the cost last fell well.</param>
internal readonly record struct HybridSwitch(double LastPredicted, int SlowSteps)
{
    // Where the residuals are small, a step gains this share of the cost, or has this much less left than the last.
    private const double GoodGain = 0.1;
    private const double FastConvergence = 0.25;

    // Fewer are common in a bend of a valley.
    private const int SlowStepsToCurvature = 5;

    // The model was twice as curved as the cost.
    private const double TimidGainRatio = 1.5;

    public static HybridSwitch Curved { get; } = new(0, SlowStepsToCurvature);

    public bool AddsCurvature => SlowSteps >= SlowStepsToCurvature;

    public static bool GainsWell(double cost, RegionTrial trial) => cost - trial.Fit.Cost >= GoodGain * cost;

    /// <param name="cost">Before the step.</param>
    /// <param name="trial">The step.</param>
    /// <param name="wasOverrated">Whether it, or one tried before it, gained clearly less than predicted.</param>
    public HybridSwitch After(double cost, RegionTrial trial, bool wasOverrated)
    {
        if (AddsCurvature)
            return new(trial.Predicted, trial.GainRatioFrom(cost) > TimidGainRatio ? 0 : SlowSteps);
        if (GainsWell(cost, trial))
            return new(trial.Predicted, 0);
        bool isSlow = wasOverrated && trial.Predicted > FastConvergence * LastPredicted;
        return new(trial.Predicted, isSlow ? SlowSteps + 1 : SlowSteps);
    }
}
