using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Where a dense symmetric matrix, such as another factor's Schur complement, lies in one front. Outside the front it
/// is a lower triangle, packed by columns.
/// </summary>
/// <param name="Front">The one that eliminates its first row, and so holds all of them.</param>
/// <param name="Rows">Its rows in that front, which rise.</param>
internal sealed unsafe record FrontElement(int Front, int[] Rows)
{
    public static int PackedLength(int order) => checked((int)((long)order * (order + 1) / 2));

    public static FrontElement OfPivots(FrontPlan plan, int front) =>
        new(front, Indices.Identity(plan.Fronts[front].Pivots));

    /// <summary>Finds the front for these block rows, which rise. Without any, the first will do.</summary>
    public static FrontElement Place(FrontPlan plan, BlockMatrix matrix, int[] blockRows)
    {
        if (blockRows.Length == 0)
            return new FrontElement(0, []);
        int found = Array.BinarySearch(plan.FirstVertex, blockRows[0]);
        int index = found >= 0 ? found : ~found - 1;
        Front front = plan.Fronts[index];
        ReadOnlySpan<int> updateRows = plan.Rows.AsSpan(front.FirstRow, front.UpdateRows);

        List<int> rows = [];
        foreach (int blockRow in blockRows)
        {
            int row = matrix.Offset[blockRow];
            bool isPivot = row < front.FirstColumn + front.Pivots;
            int first = isPivot ? row - front.FirstColumn : front.PaddedPivots + updateRows.BinarySearch(row);
            for (int k = 0; k < matrix.SizeOf(blockRow); k++)
                rows.Add(first + k);
        }
        return new FrontElement(index, [.. rows]);
    }

    /// <summary>Adds to the lower triangle of the front.</summary>
    [MethodImpl(Hot)]
    public void AddTo(FrontPlan plan, ReadOnlySpan<double> packed, double* front)
    {
        nint height = plan.Fronts[Front].Height;
        for (int j = 0; j < Rows.Length; j++)
        {
            double* column = front + Rows[j] * height;
            ReadOnlySpan<int> rows = Rows.AsSpan(j);
            ReadOnlySpan<double> source = packed[..rows.Length];
            for (int i = 0; i < rows.Length; i++)
                column[rows[i]] += source[i];
            packed = packed[rows.Length..];
        }
    }

    /// <summary>Writes both triangles of the front.</summary>
    [MethodImpl(Hot)]
    public void SetSymmetric(FrontPlan plan, ReadOnlySpan<double> packed, double* front)
    {
        nint height = plan.Fronts[Front].Height;
        int next = 0;
        for (int j = 0; j < Rows.Length; j++)
        {
            for (int i = j; i < Rows.Length; i++)
            {
                front[Rows[j] * height + Rows[i]] = packed[next];
                front[Rows[i] * height + Rows[j]] = packed[next];
                next++;
            }
        }
    }

    /// <summary>Reads the lower triangle of the front.</summary>
    [MethodImpl(Hot)]
    public double[] Extract(FrontPlan plan, double* front)
    {
        nint height = plan.Fronts[Front].Height;
        double[] packed = GC.AllocateUninitializedArray<double>(PackedLength(Rows.Length));
        int next = 0;
        for (int j = 0; j < Rows.Length; j++)
        {
            double* column = front + Rows[j] * height;
            ReadOnlySpan<int> rows = Rows.AsSpan(j);
            Span<double> target = packed.AsSpan(next, rows.Length);
            for (int i = 0; i < rows.Length; i++)
                target[i] = column[rows[i]];
            next += rows.Length;
        }
        return packed;
    }
}
