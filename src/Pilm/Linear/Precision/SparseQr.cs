using CSparse;
using CSparse.Double.Factorization;
using CSparse.Storage;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>CSparse's QR factor of a Jacobian that has no fewer rows than columns.</summary>
internal sealed class SparseQr
{
    private readonly int[] _unknownOfColumn;
    private readonly int _rows;
    private readonly SparseQR _factor;

    public SparseQr(Problem problem, double[] x)
    {
        _unknownOfColumn = problem.FreeUnknowns;
        int[] columnOfUnknown = Indices.Scatter(Indices.Identity(_unknownOfColumn.Length), _unknownOfColumn, x.Length);

        var jacobian = new SparseJacobian(problem, x);
        _rows = jacobian.Residuals.Length;
        var entries = new CoordinateStorage<double>(_rows, _unknownOfColumn.Length, jacobian.RowStart[^1]);
        for (int row = 0; row < _rows; row++)
        {
            for (int at = jacobian.RowStart[row]; at < jacobian.RowStart[row + 1]; at++)
                entries.At(row, columnOfUnknown[jacobian.Unknowns[at]], jacobian.Entries[at]);
        }
        _factor = SparseQR.Create(CompressedColumnStorage<double>.OfIndexed(entries), ColumnOrdering.MinimumDegreeAtA);
    }

    /// <summary>Multiplies by (JᵀJ)⁻¹, which is J⁺J⁺ᵀ. The product is not finite if a pivot is zero.</summary>
    public double[] Substitute(double[] rightSide)
    {
        double[] byColumn = Indices.Gather(rightSide, _unknownOfColumn);
        var byRow = new double[_rows];
        _factor.SolveTranspose(byColumn, byRow);
        _factor.Solve(byRow, byColumn);

        return Indices.Scatter(byColumn, _unknownOfColumn, rightSide.Length);
    }
}
