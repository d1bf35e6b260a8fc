using Pilm.Blocks;
using Pilm.Methods;

namespace Pilm.Linear;

/// <summary>Levenberg-Marquardt steps from a linear model of the whole problem.</summary>
internal sealed class ExactSteps(LinearModel model, bool jacobiScaling) : IExactSteps
{
    private double[] _x = [],
        _trial = [];

    public void Place(double[] x) => model.Linearise(_x = x);

    public Magnitudes Measure() => Magnitudes.Of(model.Evaluate(_x), model.Gradient, model.Diagonal);

    public Trial? Try(double mu)
    {
        double[] shift = model.Shift(mu, jacobiScaling);
        if (model.Solve(shift) is not { } step)
            return null;
        _trial = Vector.Along(_x, 1, step);
        return Trial.Of(model.Evaluate(_trial), _x, model.Gradient, step) with
        {
            DampedSquares = Vector.Dot(step, Vector.Times(shift, step)),
        };
    }

    public double[] Accept()
    {
        Place(_trial);
        return _x;
    }
}
