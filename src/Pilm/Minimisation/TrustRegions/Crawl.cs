namespace Pilm.Minimisation;

/// <summary>
/// Tells when large residuals make Gauss-Newton crawl, so that their curvature is worth its cost. After Fletcher and
/// Xu, "Hybrid Methods for Nonlinear Least Squares".
/// </summary>
/// <param name="LastPredicted">What the last step was to gain.</param>
/// <param name="SlowSteps">How many steps have crawled since the cost last fell well.</param>
internal readonly record struct Crawl(double LastPredicted, int SlowSteps)
{
    // Where the residuals are small, a step gains this share of the cost, or has this much less left than the last.
    private const double GoodGain = 0.1;
    private const double FastConvergence = 0.25;

    // Fewer are common in a bend of a valley.
    private const int SlowStepsToCurvature = 5;

    // The model was twice as curved as the cost.
    private const double TimidGainRatio = 1.5;

    public static Crawl Curved { get; } = new(0, SlowStepsToCurvature);

    public bool IsSlow => SlowSteps >= SlowStepsToCurvature;

    public static bool GainsWell(double cost, RegionTrial trial) => cost - trial.Fit.Cost >= GoodGain * cost;

    /// <param name="cost">Before the step.</param>
    /// <param name="trial">The step.</param>
    /// <param name="wasOverrated">Whether it, or one tried before it, gained clearly less than predicted.</param>
    public Crawl After(double cost, RegionTrial trial, bool wasOverrated)
    {
        if (IsSlow)
            return new Crawl(trial.Predicted, trial.GainRatioFrom(cost) > TimidGainRatio ? 0 : SlowSteps);
        if (GainsWell(cost, trial))
            return new Crawl(trial.Predicted, 0);
        bool crawls = wasOverrated && trial.Predicted > FastConvergence * LastPredicted;
        return new Crawl(trial.Predicted, crawls ? SlowSteps + 1 : SlowSteps);
    }
}
