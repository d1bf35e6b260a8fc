using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Methods;

/// <summary>The Gauss-Newton or the Newton step, with just enough damping to make its matrix positive definite.</summary>
internal sealed class NewtonDirections(LinearModel model, bool secondOrder) : IDirections
{
    public Descent? From(Problem problem, SolverState state)
    {
        model.Linearise(state.X);
        if (secondOrder)
            ((SparseModel)model).AddSecondOrder(state.X);
        for (double mu = 0; mu < 1e20; mu = Math.Max(10 * mu, Math.Max(state.Mu / 100, secondOrder ? 1e-8 : 1e-12)))
            if (model.Solve(model.Shift(mu, jacobiScaling: true)) is { } direction)
                return new Descent(direction, model.Gradient, mu, [0]);
        return null;
    }
}
