using MathNet.Numerics.LinearAlgebra;
using Pilm.Model;

namespace Pilm.Linear;

/// <summary>Solves by QR on the Jacobian itself, which loses half as many digits as the normal equations do.</summary>
internal sealed class DenseModel : LinearModel
{
    private const long MostEntries = 20_000_000;

    private readonly int[] _free,
        _column;
    private readonly Matrix<double> _jacobian;
    private readonly Vector<double> _right;

    public DenseModel(Problem problem)
        : base(problem)
    {
        Check(problem);
        _free =
        [
            .. Enumerable
                .Range(0, problem.VariableCount)
                .Where(v => !problem.IsFixed[v])
                .SelectMany(v => Enumerable.Range(problem.Offset[v], problem.Sizes[v])),
        ];
        _column = Sparse.Indices.Filled(problem.Start.Length, -1);
        foreach (var (column, unknown) in _free.Index())
            _column[unknown] = column;

        // The rows below the Jacobian take the damping.
        _jacobian = Matrix<double>.Build.Dense((int)problem.ResidualCount + _free.Length, _free.Length);
        _right = CreateVector.Dense<double>(_jacobian.RowCount);
    }

    public static void Check(Problem problem)
    {
        if ((problem.ResidualCount + problem.UnknownCount) * problem.UnknownCount > MostEntries)
            throw new InputException(
                $"{problem.ResidualCount} residuals of {problem.UnknownCount} unknowns are too many for a dense QR. Use the sparse Cholesky solver."
            );
    }

    public override void Linearise(double[] x)
    {
        Array.Clear(Gradient);
        Array.Clear(Diagonal);
        int row = 0;
        JacobianRows.Visit(Problem.Batches, Problem.Offset, x, (residual, gradient, unknowns) =>
        {
            for (int k = 0; k < gradient.Length; k++)
            {
                if (_column[unknowns[k]] < 0)
                    continue;
                _jacobian[row, _column[unknowns[k]]] = gradient[k];
                Gradient[unknowns[k]] += gradient[k] * residual;
                Diagonal[unknowns[k]] += gradient[k] * gradient[k];
            }
            _right[row++] = -residual;
        });
    }

    public override double[]? Solve(double[] shift)
    {
        foreach (var (column, unknown) in _free.Index())
            _jacobian[_jacobian.RowCount - _free.Length + column, column] = Math.Sqrt(shift[unknown]);
        var qr = _jacobian.QR();
        if (
            _free
                .Index()
                .Any(free => !(Math.Abs(qr.R[free.Index, free.Index]) > 1e-15 * Math.Sqrt(Diagonal[free.Item])))
        )
            return null;
        var step = new double[shift.Length];
        foreach (var (unknown, value) in _free.Zip(qr.Solve(_right)))
            step[unknown] = value;
        return step;
    }
}
