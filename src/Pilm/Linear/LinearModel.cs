using Pilm.Model;

namespace Pilm.Linear;

/// <summary>
/// A whole problem's residuals to first order, held in one place. Vectors follow the problem's numbering,
/// and are zero at its fixed variables.
/// </summary>
internal abstract class LinearModel(Problem problem)
{
    public Problem Problem { get; } = problem;

    /// <summary>Jᵀr.</summary>
    public double[] Gradient { get; } = new double[problem.Start.Length];

    /// <summary>The diagonal of JᵀJ.</summary>
    public double[] Diagonal { get; } = new double[problem.Start.Length];

    public virtual Fit Evaluate(double[] x) => Fit.Of(Problem.Batches, Problem.Offset, x);

    /// <summary>μ for every unknown, or with Jacobi scaling μ times its diagonal entry.</summary>
    public double[] Shift(double mu, bool jacobiScaling) =>
        Array.ConvertAll(Diagonal, entry => jacobiScaling && entry > 0 ? mu * entry : mu);

    public abstract void Linearise(double[] x);

    /// <summary>Solves (JᵀJ + diag(<paramref name="shift"/>)) step = −Jᵀr. Null if that matrix is not positive definite.</summary>
    public abstract double[]? Solve(double[] shift);
}
