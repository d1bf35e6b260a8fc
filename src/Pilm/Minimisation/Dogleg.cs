using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <param name="Radius">Of the trust region; 0 before the first step.</param>
internal sealed record DoglegState(double Radius) : IMethodState
{
    public StoredState Store() => new(Radius);
}

/// <summary>Powell's dogleg: from the Cauchy point towards the Gauss-Newton step, within a trust region.</summary>
internal sealed class Dogleg(LinearModel model, DampingScale scale, Convergence convergence) : Method<DoglegState>
{
    // Each rejection quarters the radius, so by then it has fallen below any rounding.
    private const int MaxTrials = 60;

    // The textbook's thresholds on the gain ratio, and what the radius does beyond them.
    private const double GoodGainRatio = 0.75;
    private const double PoorGainRatio = 0.25;
    private const double Expansion = 3;
    private const double Contraction = 0.25;

    private readonly NewtonDirections _gaussNewton = NewtonDirections.GaussNewton(model);

    protected override DoglegState Read(StoredState stored) =>
        stored.Numbers is [double radius] ? new(radius) : throw StoredState.Foreign();

    protected override (Iterate, DoglegState) Start(Iterate at, StartKind kind) =>
        (at with { Fit = model.Evaluate(at.X) }, new DoglegState(0));

    protected override StepResult Step(Iterate current, DoglegState state, StepContext context)
    {
        if (_gaussNewton.From(current) is not { } descent)
            return StepResult.NotFinite(current, state);

        var path = new DoglegPath(model, current.X, descent.Direction, scale);
        StepProducts full = StepProducts.Undamped(current.X, descent.Gradient, descent.Direction);
        double cost = current.Fit.Cost;
        double radius = state.Radius > 0 ? state.Radius : path.CauchyLength;
        for (int trial = 1; ; trial++)
        {
            double length = Math.Min(path.FullLength, radius);
            double[] step = path.StepWithin(radius);
            double[] x = Vector.Sum(current.X, step);
            Fit fit = model.Evaluate(x);
            double gainRatio = (cost - fit.Cost) / path.PredictedReduction(step);
            radius = NextRadius(radius, length, gainRatio);

            bool isAccepted = fit.Cost < cost;
            if (!isAccepted && trial < MaxTrials && !convergence.IsSmall(full, cost))
                continue;

            Iterate next = isAccepted ? current with { X = x, Fit = fit } : current;
            var summary = new StepSummary(descent.Mu, isAccepted ? length / path.FullLength : 0, trial);
            return new StepResult(next with { Mu = descent.Mu }, new DoglegState(radius), summary)
            {
                Termination = convergence.AfterUndamped(full, cost, next.Fit.Cost),
            };
        }
    }

    private static double NextRadius(double radius, double stepLength, double gainRatio)
    {
        if (gainRatio > GoodGainRatio)
            return Math.Max(radius, Expansion * stepLength);
        return gainRatio >= PoorGainRatio ? radius : Contraction * stepLength;
    }
}
