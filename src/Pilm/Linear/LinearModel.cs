using Pilm.Model;

namespace Pilm.Linear;

/// <summary>What μ multiplies in the damping diagonal.</summary>
internal enum DampingScale
{
    /// <summary>1, after Levenberg.</summary>
    Uniform,

    /// <summary>The unknown's entry on the diagonal of JᵀJ, after Marquardt, so that units do not matter.</summary>
    Jacobi,
}

/// <summary>
/// A whole problem's residuals to first order, with a direct solver. Vectors follow the problem's numbering,
/// and are zero at its fixed variables.
/// </summary>
internal abstract class LinearModel(Problem problem)
{
    public Problem Problem { get; } = problem;

    /// <summary>Jᵀr.</summary>
    public double[] Gradient { get; } = new double[problem.Start.Length];

    /// <summary>The diagonal of JᵀJ.</summary>
    public double[] Diagonal { get; } = new double[problem.Start.Length];

    /// <summary>Whether <see cref="AddCurvature"/> has anything to add.</summary>
    public virtual bool HasCurvature => false;

    public static LinearModel Create(Problem problem, LinearSolver solver, int threads) =>
        solver switch
        {
            LinearSolver.SparseCholesky => new SparseModel(problem, threads),
            LinearSolver.DenseQr when problem.UnknownCount > 0 => new DenseQrModel(problem),
            LinearSolver.DenseQr => new SparseModel(problem, threads),
            LinearSolver.Schur when DenseSchurModel.For(problem, threads) is { } dense => dense,
            LinearSolver.Schur => new SparseModel(problem, threads, Ordering.IndependentSetFirst),
        };

    public virtual Fit Evaluate(double[] x) => Fit.Of(Problem, x);

    public virtual double[] ResidualsAt(double[] x) => TermReader.ResidualsOf(Problem.Batches, Problem.Offset, x);

    public double[] DampingDiagonal(double mu, DampingScale scale) =>
        Array.ConvertAll(Diagonal, entry => scale == DampingScale.Jacobi && entry > 0 ? mu * entry : mu);

    public abstract void Linearise(double[] x);

    /// <param name="x">Where it was last linearised.</param>
    public virtual IJacobian JacobianAt(double[] x) => new SparseJacobian(Problem, x);

    /// <summary>
    /// Adds to JᵀJ the upward curvature of large residuals, as far as that is cheap. The diagonal is left as it is.
    /// </summary>
    /// <param name="x">Where it was last linearised.</param>
    /// <param name="scales">How far each unknown goes before its terms bend.</param>
    public virtual void AddCurvature(double[] x, double[] scales) { }

    /// <summary>What makes the unknowns of a program comparable. Those of any other problem already are.</summary>
    protected double[] UnitsFor(double[] scales) => Problem.General is null ? Vector.Filled(scales.Length, 1) : scales;

    /// <summary>
    /// Solves (JᵀJ + diag(<paramref name="damping"/>)) step = −Jᵀr. Null at a bad pivot, which more damping may mend.
    /// </summary>
    public abstract double[]? Solve(double[] damping);
}
