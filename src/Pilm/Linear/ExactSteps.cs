using Pilm.Blocks;
using Pilm.Methods;

namespace Pilm.Linear;

/// <summary>Levenberg-Marquardt steps from a linear model of the whole problem.</summary>
internal sealed class ExactSteps(LinearModel model) : IExactSteps
{
    private double[] _x = [], _trial = [];

    public void Place(double[] x) => model.Linearise(_x = x);

    public Magnitudes Measure()
    {
        double[] positive = [.. model.Diagonal.Where(entry => entry > 0)];
        return new Magnitudes(
            model.Evaluate(_x), Vector.Dot(model.Gradient, model.Gradient), positive.Sum(Math.Log), positive.Length, positive.DefaultIfEmpty().Max(), 0);
    }

    public Trial? Try(double mu)
    {
        var shift = new double[_x.Length];
        Array.Fill(shift, mu);
        if (model.Solve(shift) is not { } step) return null;
        _trial = Vector.Along(_x, 1, step);
        double squares = Vector.Dot(step, step);
        return new Trial(model.Evaluate(_trial), Vector.Dot(model.Gradient, step), squares, mu * squares, Vector.Dot(model.Gradient, model.Gradient), Vector.Dot(_x, _x));
    }

    public double[] Accept()
    {
        Place(_trial);
        return _x;
    }
}
