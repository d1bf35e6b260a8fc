using MathNet.Numerics.LinearAlgebra;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>Solves by QR on the Jacobian itself, which loses half as many digits as the normal equations do.</summary>
internal sealed class DenseQrModel : LinearModel
{
    // 160 MB for the Jacobian, and as much again for each of its factors.
    private const long MaxEntries = 20_000_000;

    // A diagonal entry of R this small against its column's norm is rounding.
    private const double MinPivot = 1e-15;

    private readonly int[] _unknownOfColumn;
    private readonly int[] _columnOfUnknown;

    // The rows below the Jacobian take the damping.
    private readonly Matrix<double> _augmented;
    private readonly Vector<double> _rightSide;

    public DenseQrModel(Problem problem)
        : base(problem)
    {
        CheckSize(problem);
        _unknownOfColumn =
        [
            .. problem.FreeVariables.SelectMany(v => Enumerable.Range(problem.Offset[v], problem.Sizes[v])),
        ];
        _columnOfUnknown = Indices.Filled(problem.Start.Length, -1);
        foreach (var (column, unknown) in _unknownOfColumn.Index())
            _columnOfUnknown[unknown] = column;

        int columns = _unknownOfColumn.Length;
        _augmented = Matrix<double>.Build.Dense((int)problem.ResidualCount + columns, columns);
        _rightSide = CreateVector.Dense<double>(_augmented.RowCount);
    }

    public static void CheckSize(Problem problem)
    {
        if ((problem.ResidualCount + problem.UnknownCount) * problem.UnknownCount <= MaxEntries)
            return;
        throw new InputException(
            $"{problem.ResidualCount} residuals of {problem.UnknownCount} unknowns are too many for a dense QR. "
                + "Use the sparse Cholesky solver."
        );
    }

    public override void Linearise(double[] x)
    {
        Array.Clear(Gradient);
        Array.Clear(Diagonal);
        int row = 0;
        JacobianRows.Visit(Problem.Batches, Problem.Offset, x, SetRow);

        void SetRow(double residual, ReadOnlySpan<double> derivatives, ReadOnlySpan<int> unknowns)
        {
            for (int k = 0; k < derivatives.Length; k++)
            {
                int column = _columnOfUnknown[unknowns[k]];
                if (column < 0)
                    continue;
                _augmented[row, column] = derivatives[k];
                Gradient[unknowns[k]] += derivatives[k] * residual;
                Diagonal[unknowns[k]] += derivatives[k] * derivatives[k];
            }
            _rightSide[row] = -residual;
            row++;
        }
    }

    public override DirectResult Solve(double[] damping)
    {
        int firstDampingRow = _augmented.RowCount - _augmented.ColumnCount;
        foreach (var (column, unknown) in _unknownOfColumn.Index())
            _augmented[firstDampingRow + column, column] = Math.Sqrt(damping[unknown]);

        var qr = _augmented.QR();
        foreach (var (column, unknown) in _unknownOfColumn.Index())
        {
            bool isIndependent = Math.Abs(qr.R[column, column]) > MinPivot * Math.Sqrt(Diagonal[unknown]);
            if (!isIndependent)
                return DirectResult.Failed(DirectStop.RankDeficient);
        }

        var step = new double[damping.Length];
        foreach (var (unknown, value) in _unknownOfColumn.Zip(qr.Solve(_rightSide)))
            step[unknown] = value;
        return DirectResult.Solved(step);
    }
}
