using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Down the gradient to the linear model's minimum along it, then straight to the Gauss-Newton step.</summary>
internal sealed class DoglegPath
{
    private readonly LinearModel _model;
    private readonly double[] _x;
    private readonly double[] _metric;
    private readonly double[] _full;
    private readonly double[] _cauchy;
    private readonly double[] _secondLeg;

    /// <param name="model">Linearised at <paramref name="x"/>.</param>
    /// <param name="x">Where the path begins.</param>
    /// <param name="descent">The Gauss-Newton step.</param>
    /// <param name="scale">Gives the metric in which lengths are measured.</param>
    public DoglegPath(LinearModel model, double[] x, Descent descent, DampingScale scale)
    {
        _model = model;
        _x = x;
        _full = descent.Direction;
        _metric = model.DampingDiagonal(1, scale);

        double[] steepest = [.. model.Gradient.Zip(_metric, (slope, weight) => -slope / weight)];
        double curvature = Math.Max(double.Epsilon, JacobianRows.SquaredProduct(model.Problem, x, steepest));
        _cauchy = Vector.Scaled(Inner(steepest, steepest) / curvature, steepest);
        _secondLeg = Vector.Difference(_full, _cauchy);
        FullLength = Math.Sqrt(Inner(_full, _full));
        CauchyLength = Math.Sqrt(Inner(_cauchy, _cauchy));
        Full = StepProducts.Undamped(x, descent.Gradient, _full);
        Mu = descent.Mu;
    }

    /// <summary>Of the Gauss-Newton step.</summary>
    public StepProducts Full { get; }

    /// <summary>The damping that it needed.</summary>
    public double Mu { get; }

    public double FullLength { get; }

    public double CauchyLength { get; }

    /// <summary>As far along the path as the radius allows.</summary>
    public double[] StepWithin(double radius)
    {
        if (FullLength <= radius)
            return _full;

        double room = radius * radius - CauchyLength * CauchyLength;
        if (room <= 0)
            return Vector.Scaled(radius / CauchyLength, _cauchy);

        // The positive root of ‖cauchy + t · leg‖ = radius, in the form that does not cancel.
        double alignment = Inner(_cauchy, _secondLeg);
        double root = Math.Sqrt(alignment * alignment + Inner(_secondLeg, _secondLeg) * room);
        return Vector.Axpy(room / (alignment + root), _secondLeg, _cauchy);
    }

    public double PredictedReduction(double[] step) =>
        -Vector.Dot(_model.Gradient, step) - JacobianRows.SquaredProduct(_model.Problem, _x, step) / 2;

    private double Inner(double[] a, double[] b) => Vector.Dot(a, Vector.Times(_metric, b));
}
