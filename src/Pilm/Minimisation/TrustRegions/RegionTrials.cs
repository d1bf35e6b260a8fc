using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Where a step ends, and what the linear model said that it would gain.</summary>
internal readonly record struct RegionTrial(double[] X, Fit Fit, double Predicted)
{
    /// <summary>Whether a bound has cut it short.</summary>
    public bool IsStopped { get; init; }

    public double GainRatioFrom(double cost) => GainRatios.Of(cost - Fit.Cost, Predicted);
}

/// <summary>Evaluates the steps from one point.</summary>
internal sealed class RegionTrials(LinearModel model, IDampedSolver solver, RegionSteps steps, double[] x)
{
    // A correction longer than this share of its step is no longer of second order.
    private const double MaxCorrection = 0.375;

    // Each costs an evaluation and no factorisation. A stiff constraint needs several.
    private const int MaxCorrections = 4;

    public RegionSteps Steps => steps;

    private IJacobian Jacobian => field ??= model.JacobianAt(x);

    public RegionTrial Try(RegionStep step)
    {
        if (model.Problem.Bounds.Length == 0 || BoundedStep.EndOf(model, solver, x, step) is not { } stopped)
        {
            double[] end = Vector.Sum(x, step.Step);
            double damped = Vector.WeightedSquares(step.Damping, step.Step);
            return new RegionTrial(end, model.Evaluate(end), (damped - Vector.Dot(model.Gradient, step.Step)) / 2);
        }

        double[] taken = Vector.Difference(stopped, x);
        double[] change = Jacobian.Times(taken);
        double predicted = -Vector.Dot(model.Gradient, taken) - Vector.Dot(change, change) / 2;
        return new RegionTrial(stopped, model.Evaluate(stopped), predicted) { IsStopped = true };
    }

    public Predicate<RegionStep> GainsAtLeast(double gainRatio, double cost) =>
        step => Try(step).GainRatioFrom(cost) >= gainRatio;

    /// <summary>
    /// Bends the step just tried towards the residuals that the model foresaw, until it gains this share of its
    /// prediction. That is Transtrum and Sethna's geodesic acceleration, with the whole step as its difference.
    /// </summary>
    public RegionTrial Bend(RegionTrial straight, double cost, double wantedGainRatio)
    {
        double[] step = Vector.Difference(straight.X, x);
        double[] foreseen = Jacobian.Times(step);
        Vector.AddMultiple(foreseen, 1, Jacobian.Residuals);
        RegionTrial best = straight;
        double[] residuals = model.ResidualsAt(best.X);
        for (int round = 0; round < MaxCorrections && best.GainRatioFrom(cost) < wantedGainRatio; round++)
        {
            double[] missed = Vector.Difference(residuals, foreseen);
            double[] bent = Vector.Difference(best.X, solver.Substitute(Jacobian.TransposeTimes(missed)));
            if (!(steps.LengthOf(Vector.Difference(bent, straight.X)) <= MaxCorrection * steps.LengthOf(step)))
                break;
            residuals = model.ResidualsAt(bent);
            Fit fit = Fit.Of(residuals);
            if (!(fit.Cost < best.Fit.Cost))
                break;
            best = best with { X = bent, Fit = fit };
        }
        return best;
    }
}
