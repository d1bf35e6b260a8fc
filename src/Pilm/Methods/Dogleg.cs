using Pilm.Blocks;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Methods;

/// <summary>Powell's dogleg: from the steepest descent's minimum towards the Gauss-Newton step, as far as the trust region reaches.</summary>
internal sealed class Dogleg(LinearModel model, RunSettings settings) : IMethod
{
    private const int MostTrials = 60;

    private readonly NewtonDirections _gaussNewton = new(model, secondOrder: false);
    private readonly Convergence _convergence = Convergence.For(settings, model.Problem.UnknownCount);

    public SolverState Enter(SolverState state) =>
        state.Memory.Length > 0 ? state : state with { Fit = model.Evaluate(state.X), Memory = [0] };

    public StepResult Step(SolverState state)
    {
        if (_gaussNewton.From(model.Problem, state) is not var (full, gradient, mu, _))
            return new StepResult(state.Fail(Minimiser.NotFinite), 0, 0, 0);
        double[] metric = model.Shift(1, settings.JacobiScaling),
            steepest = [.. gradient.Zip(metric, (slope, weight) => -slope / weight)];
        double Inner(double[] a, double[] b) => Vector.Dot(a, Vector.Times(metric, b));
        double[] cauchy = Vector.Scaled(
            Inner(steepest, steepest)
                / Math.Max(double.Epsilon, JacobianRows.SquaredImage(model.Problem, state.X, steepest)),
            steepest
        );
        double[] leg = Vector.Along(full, -1, cauchy);
        double fullLength = Math.Sqrt(Inner(full, full)),
            cauchyLength = Math.Sqrt(Inner(cauchy, cauchy)),
            radius = state.Memory[0] > 0 ? state.Memory[0] : cauchyLength;

        var whole = Trial.Of(state.Fit, state.X, gradient, full);
        for (int trial = 1; ; trial++)
        {
            double along = Inner(cauchy, leg),
                room = radius * radius - cauchyLength * cauchyLength;
            double[] step =
                fullLength <= radius ? full
                : room <= 0 ? Vector.Scaled(radius / cauchyLength, cauchy)
                : Vector.Along(cauchy, room / (along + Math.Sqrt(along * along + Inner(leg, leg) * room)), leg);
            double[] x = Vector.Along(state.X, 1, step);
            Fit fit = model.Evaluate(x);
            double promised = -Vector.Dot(gradient, step) - JacobianRows.SquaredImage(model.Problem, state.X, step) / 2;
            double gain = (state.Fit.Cost - fit.Cost) / promised,
                length = Math.Min(fullLength, radius);
            radius =
                gain > 0.75 ? Math.Max(radius, 3 * length)
                : gain >= 0.25 ? radius
                : length / 4;

            bool accepted = fit.Cost < state.Fit.Cost;
            if (!accepted && trial < MostTrials && !_convergence.IsSmall(whole, state.Fit.Cost))
                continue;
            state = (accepted ? state with { X = x, Fit = fit } : state) with { Mu = mu, Memory = [radius] };
            return new StepResult(
                LineSearchMethod.Judge(state, whole, _convergence),
                mu,
                accepted ? length / fullLength : 0,
                trial
            );
        }
    }
}
