using Pilm.Model.Derivatives;

namespace Pilm.Tests.Library;

/// <summary>Short ways to pose and to evaluate small problems.</summary>
internal static class Fits
{
    /// <summary>A problem of one variable, which all residuals take.</summary>
    public static (LeastSquaresProblem Problem, Variable X) Pose<T>(
        double[] start,
        IEnumerable<T> residuals,
        Noise? noise = null
    )
        where T : struct, IResidual
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(start);
        foreach (T residual in residuals)
            problem.AddResidual(residual, [x], noise);
        return (problem, x);
    }

    public static Solution Converged(this LeastSquaresProblem problem, SolverOptions? options = null)
    {
        Solution solution = problem.Solve(options);
        Assert.True(solution.Status == Status.Converged, solution.ToString());
        return solution;
    }

    public static (double[] Rows, double[] Jacobian) Evaluate<T>(T residual, int rows, params double[] x)
        where T : struct, IResidual
    {
        var kind = new AutomaticKind<T>([x.Length], rows);
        List<double> data = [];
        kind.Pack(residual, data);
        var (values, jacobian) = (new double[rows], new double[rows * x.Length]);
        kind.Evaluate([.. data], x, values, jacobian);
        return (values, jacobian);
    }
}

/// <summary>Any function of plain numbers, differenced.</summary>
internal readonly record struct Lambda(Func<double[], double> Function) : INumericResidual
{
    public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) => residuals[0] = Function([.. x]);
}

/// <summary>A polynomial with the unknowns as its coefficients, the constant first.</summary>
internal readonly record struct Polynomial(double At, double Measured) : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>
    {
        T sum = 0;
        for (int k = x.Length - 1; k >= 0; k--)
            sum = sum * At + x[k];
        residuals[0] = sum - Measured;
    }
}
