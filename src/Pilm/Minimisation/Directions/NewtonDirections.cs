using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>The Gauss-Newton or Newton step, with just enough damping to make its matrix positive definite.</summary>
internal sealed class NewtonDirections(LinearModel model, double firstMu, Action<double[]>? addSecondOrder = null)
    : IDirections<Memoryless>
{
    // JᵀJ fails only by rounding. A Hessian is truly indefinite, and its differences have half the digits.
    private const double FirstGaussNewtonMu = 1e-12;
    private const double FirstNewtonMu = 1e-8;

    // The search starts two of its strides below the last iteration's μ, so that μ can fall again.
    private const double Growth = 10;
    private const double FallBetweenIterations = Growth * Growth;

    // A matrix that this does not mend holds numbers that are not finite.
    private const double MaxMu = 1e20;

    public Memoryless Initial { get; } = new();

    public static NewtonDirections GaussNewton(LinearModel model) => new(model, FirstGaussNewtonMu);

    public static NewtonDirections Newton(SparseModel model) => new(model, FirstNewtonMu, model.AddSecondOrder);

    public (Descent, Memoryless)? From(Iterate at, Memoryless state) =>
        From(at) is { } descent ? (descent, state) : null;

    /// <summary>Null if the derivatives are not finite.</summary>
    public Descent? From(Iterate at)
    {
        model.Linearise(at.X);
        addSecondOrder?.Invoke(at.X);
        double firstDamped = Math.Max(at.Mu / FallBetweenIterations, firstMu);
        for (double mu = 0; mu < MaxMu; mu = Math.Max(Growth * mu, firstDamped))
        {
            if (model.Solve(model.DampingDiagonal(mu, DampingScale.Jacobi)) is { } step)
                return new Descent(step, model.Gradient, mu);
        }
        return null;
    }
}
