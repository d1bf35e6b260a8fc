using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Exact steps from a linear model of the whole problem.</summary>
internal sealed class ModelSteps(LinearModel model, DampingScale scale) : IExactSteps
{
    private double[] _x = [];
    private double[] _trialX = [];

    public DampingScale Scale => scale;

    public void SetValues(double[] x)
    {
        _x = x;
        model.Linearise(x);
    }

    public Magnitudes Measure() => Magnitudes.Of(model.Evaluate(_x), model.Gradient, model.Diagonal);

    public Trial? Try(double mu)
    {
        double[] damping = model.DampingDiagonal(mu, scale);
        DirectResult solve = model.Solve(damping);
        if (!solve.IsSolved)
            return null;

        double[] step = solve.Step;
        _trialX = Vector.Sum(_x, step);
        StepProducts products = StepProducts.Undamped(_x, model.Gradient, step);
        double dampedSquares = Vector.Dot(step, Vector.Times(damping, step));
        return new Trial(model.Evaluate(_trialX), products with { DampedSquares = dampedSquares });
    }

    public double[] Accept()
    {
        SetValues(_trialX);
        return _x;
    }
}
