using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Gauss-Newton, Newton and L-BFGS: a direction, then a search along it.</summary>
internal sealed class LineSearchMethod<TState>(
    Problem problem,
    IDirections<TState> directions,
    ILineSearch lineSearch,
    Convergence convergence
) : Method<TState>
    where TState : class, IMethodState<TState>
{
    protected override (Iterate, TState) Start(Iterate at, StartKind kind) =>
        (at with { Fit = Fit.Of(problem, at.X) }, directions.Initial);

    protected override StepResult Step(Iterate current, TState state, StepContext context)
    {
        if (directions.From(current, state) is not var (descent, nextState))
            return StepResult.NotFinite(current, state);

        StepProducts full = StepProducts.Undamped(current.X, descent.Gradient, descent.Direction);
        StepSearch search = lineSearch.Begin(new LineStart(current.Fit.Cost, full.Slope));
        while (!search.IsDone)
        {
            double[] trialX = Vector.Axpy(search.Length, descent.Direction, current.X);
            search.Observe(Fit.Of(problem, trialX).Cost, SlopeIfNeeded(trialX, descent.Direction));
        }

        double[] x = Vector.Axpy(search.Length, descent.Direction, current.X);
        Iterate next = current with { X = x, Fit = Fit.Of(problem, x), Mu = descent.Mu };
        return new StepResult(next, nextState, new StepSummary(descent.Mu, search.Length, search.Trials))
        {
            Termination = convergence.AfterUndamped(full, current.Fit.Cost, next.Fit.Cost),
        };
    }

    private double SlopeIfNeeded(double[] x, double[] direction) =>
        lineSearch.Needs == TrialNeeds.CostAndSlope
            ? Vector.Dot(JacobianRows.GradientAndDiagonal(problem, x).Gradient, direction)
            : 0;
}
