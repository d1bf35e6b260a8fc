using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Exact steps from a linear model of the whole problem.</summary>
internal sealed class ModelSteps(LinearModel model, DampingScale scale) : IDampedSteps
{
    private double[] _x = [];
    private double[] _trialX = [];

    public void Restore(Iterate at)
    {
        _x = at.X;
        model.Linearise(_x);
    }

    public Magnitudes Measure()
    {
        Magnitudes plain = Magnitudes.Of(model.Evaluate(_x), model.Gradient, model.Diagonal);
        return scale == DampingScale.Jacobi ? plain with { LogDiagonalSum = 0, LargestDiagonal = 1 } : plain;
    }

    public Trial? Try(Iterate at, double mu)
    {
        double[] damping = model.DampingDiagonal(mu, scale);
        if (model.Solve(damping) is not { } step)
            return null;

        _trialX = Vector.Sum(_x, step);
        StepProducts products = StepProducts.Undamped(_x, model.Gradient, step);
        double dampedSquares = Vector.Dot(step, Vector.Times(damping, step));
        return new Trial(model.Evaluate(_trialX), products with { DampedSquares = dampedSquares });
    }

    public Iterate Accept(Iterate at, Fit reached)
    {
        Iterate next = at with { X = _trialX, Fit = reached };
        Restore(next);
        return next;
    }
}
