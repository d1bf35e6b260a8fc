using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>The Gauss-Newton or Newton step, with just enough damping to make its matrix positive definite.</summary>
internal sealed class NewtonDirections : IDirections<Memoryless>
{
    // JᵀJ fails only by rounding. A Hessian is truly indefinite, and its differences have half the digits.
    private const double FirstGaussNewtonMu = 1e-12;
    private const double FirstNewtonMu = 1e-8;

    // The search starts two of its strides below the last iteration's μ, so that μ can fall again.
    private const double Growth = 10;
    private const double FallBetweenIterations = Growth * Growth;

    // A matrix that this does not mend holds numbers that are not finite.
    private const double MaxMu = 1e20;

    private readonly LinearModel _model;
    private readonly Action<double[]> _linearise;
    private readonly double _firstMu;

    private NewtonDirections(LinearModel model, Action<double[]> linearise, double firstMu)
    {
        _model = model;
        _linearise = linearise;
        _firstMu = firstMu;
    }

    public Memoryless Initial { get; } = new();

    public static NewtonDirections GaussNewton(LinearModel model) => new(model, model.Linearise, FirstGaussNewtonMu);

    public static NewtonDirections Newton(SparseModel model)
    {
        return new(model, FormHessian, FirstNewtonMu);

        void FormHessian(double[] x)
        {
            model.Linearise(x);
            model.AddSecondOrder(x);
        }
    }

    public (Descent, Memoryless)? From(Iterate at, Memoryless state) =>
        From(at) is { } descent ? (descent, state) : null;

    /// <summary>Null if the derivatives are not finite.</summary>
    public Descent? From(Iterate at)
    {
        _linearise(at.X);
        double firstDamped = Math.Max(at.Mu / FallBetweenIterations, _firstMu);
        for (double mu = 0; mu < MaxMu; mu = Math.Max(Growth * mu, firstDamped))
        {
            DirectResult solve = _model.Solve(_model.DampingDiagonal(mu, DampingScale.Jacobi));
            if (solve.IsSolved)
                return new Descent(solve.Step, _model.Gradient, mu);
        }
        return null;
    }
}
