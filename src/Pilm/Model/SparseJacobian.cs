using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>The Jacobian by compressed rows, without its zeros and the columns of fixed variables.</summary>
internal sealed class SparseJacobian : IJacobian
{
    private readonly int _columns;

    public SparseJacobian(Problem problem, double[] x)
    {
        _columns = x.Length;
        var isFree = new bool[x.Length];
        foreach (int unknown in problem.FreeUnknowns)
            isFree[unknown] = true;

        int capacity = checked((int)problem.Batches.Sum(batch => batch.RowCount * batch.Kind.Width));
        Residuals = new double[problem.ResidualCount];
        RowStart = new int[Residuals.Length + 1];
        Unknowns = GC.AllocateUninitializedArray<int>(capacity);
        Entries = GC.AllocateUninitializedArray<double>(capacity);
        int row = 0;
        JacobianRows.Visit(problem.Batches, problem.Offset, x, AddRow);

        [MethodImpl(Hot)]
        void AddRow(double residual, ReadOnlySpan<double> derivatives, ReadOnlySpan<int> unknowns)
        {
            int at = RowStart[row];
            for (int k = 0; k < derivatives.Length; k++)
            {
                if (derivatives[k] == 0 || !isFree[unknowns[k]])
                    continue;
                Unknowns[at] = unknowns[k];
                Entries[at++] = derivatives[k];
            }
            Residuals[row++] = residual;
            RowStart[row] = at;
        }
    }

    public double[] Residuals { get; }
    public int[] RowStart { get; }
    public int[] Unknowns { get; }
    public double[] Entries { get; }

    [MethodImpl(Hot)]
    public double[] Times(double[] vector)
    {
        var product = new double[Residuals.Length];
        for (int row = 0; row < product.Length; row++)
        {
            for (int at = RowStart[row]; at < RowStart[row + 1]; at++)
                product[row] += Entries[at] * vector[Unknowns[at]];
        }
        return product;
    }

    [MethodImpl(Hot)]
    public double[] TransposeTimes(double[] rows)
    {
        var product = new double[_columns];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int at = RowStart[row]; at < RowStart[row + 1]; at++)
                product[Unknowns[at]] += Entries[at] * rows[row];
        }
        return product;
    }
}
