using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// L D Lᵀ in double-double, for a matrix with <see cref="BlockMatrix.LowParts"/>. It follows the same plan as the fast
/// factor, with each front as a plain square by columns. A packed matrix that it gives out is followed by its low
/// parts, which a factor in double precision ignores.
/// </summary>
internal sealed class ExtendedFactor(FrontPlan plan) : CholeskyFactor
{
    // The pivot columns of each front: L below the diagonal, and the reciprocal of D on it.
    private readonly DoubleDouble[][] _columns = new DoubleDouble[plan.Fronts.Length][];

    public override double[]? Eliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements)
    {
        var fronts = new DoubleDouble[]?[plan.Fronts.Length];
        for (int s = 0; s < fronts.Length; s++)
        {
            Front front = plan.Fronts[s];
            DoubleDouble[] square = SquareOf(s);
            VisitEntries(s, matrix, (entry, row, column) =>
                square[column * front.Size + row] += new DoubleDouble(matrix.Values[entry], matrix.LowParts![entry])
            );
            FrontElement? kept = plan.Kept?.Front == s ? plan.Kept : null;
            for (int j = 0; j < front.Pivots; j++)
                square[j * front.Size + j] += damping[front.FirstColumn + j];
            foreach (int j in kept?.Rows ?? [])
                square[j * front.Size + j] += damping[RowOf(front, j)];
            foreach (int element in plan.ElementsOfFront[s])
                Unpack(elements[element], plan.Elements[element], square);

            if (!EliminatePivots(front, square))
                return null;
            _columns[s] ??= new DoubleDouble[front.Pivots * front.Size];
            square.AsSpan(0, _columns[s].Length).CopyTo(_columns[s]);
            if (kept is not null)
                return Pack(square, kept);
            if (plan.Parent[s] >= 0)
                AddToParent(s, square, SquareOf(plan.Parent[s]));
            fronts[s] = null;
        }
        return [];

        DoubleDouble[] SquareOf(int s) => fronts[s] ??= NewSquare(s);
    }

    public override void Solve(Span<double> x)
    {
        ForwardSubstitute(x);
        BackSubstitute(x);
    }

    [MethodImpl(Hot)]
    public override void ForwardSubstitute(Span<double> x)
    {
        DoubleDouble[] y = Widened(x);
        for (int s = 0; s < plan.Fronts.Length; s++)
        {
            ref readonly Front front = ref plan.Fronts[s];
            for (int j = 0; j < front.Pivots; j++)
            {
                ReadOnlySpan<DoubleDouble> column = _columns[s].AsSpan(j * front.Size, front.Size);
                DoubleDouble known = y[front.FirstColumn + j];
                for (int i = j + 1; i < column.Length; i++)
                {
                    if (column[i].High != 0)
                        y[RowOf(front, i)] -= column[i] * known;
                }
                y[front.FirstColumn + j] = known * column[j];
            }
        }
        Round(y, x);
    }

    [MethodImpl(Hot)]
    public override void BackSubstitute(Span<double> x)
    {
        DoubleDouble[] y = Widened(x);
        for (int s = plan.Fronts.Length - 1; s >= 0; s--)
        {
            ref readonly Front front = ref plan.Fronts[s];
            for (int j = front.Pivots - 1; j >= 0; j--)
            {
                ReadOnlySpan<DoubleDouble> column = _columns[s].AsSpan(j * front.Size, front.Size);
                for (int i = j + 1; i < column.Length; i++)
                {
                    if (column[i].High != 0)
                        y[front.FirstColumn + j] -= column[i] * y[RowOf(front, i)];
                }
            }
        }
        Round(y, x);
    }

    public override InverseEntries SelectedInverse(BlockMatrix matrix, ReadOnlySpan<double> keptInverse = default)
    {
        var values = new double[matrix.Values.Length];
        var lowParts = new double[matrix.Values.Length];
        double[][] onElements = Array.ConvertAll(plan.Elements, _ => Array.Empty<double>());
        var fronts = new DoubleDouble[]?[plan.Fronts.Length];
        for (int s = fronts.Length - 1; s >= 0; s--)
        {
            Front front = plan.Fronts[s];
            DoubleDouble[] square = NewSquare(s);
            int parent = plan.Parent[s];
            if (parent >= 0)
                TakeFromParent(s, square, fronts[parent]!);
            if (parent >= 0 && plan.Children[parent][0] == s)
                fronts[parent] = null;
            if (!plan.Children[s].IsEmpty)
                fronts[s] = square;

            if (plan.Kept?.Front == s)
                Unpack(keptInverse, plan.Kept, square);
            InvertPivots(front, square, _columns[s]);
            VisitEntries(s, matrix, (entry, row, column) =>
                (values[entry], lowParts[entry]) = square[column * front.Size + row]
            );
            foreach (int element in plan.ElementsOfFront[s])
                onElements[element] = Pack(square, plan.Elements[element]);
        }
        return new InverseEntries(values, onElements) { LowParts = lowParts };
    }

    // Padding and relaxed supernodes leave most entries zero, which here are worth a branch.
    [MethodImpl(Hot)]
    private static bool EliminatePivots(in Front front, DoubleDouble[] square)
    {
        int size = front.Size;
        for (int j = 0; j < front.Pivots; j++)
        {
            Span<DoubleDouble> column = square.AsSpan(j * size, size);
            if (!(column[j].High > 0))
                return false;
            column[j] = column[j].Reciprocal();
            for (int k = j + 1; k < size; k++)
            {
                if (column[k].High == 0)
                    continue;
                DoubleDouble multiplier = column[k] * column[j];
                Span<DoubleDouble> later = square.AsSpan(k * size, size);
                for (int i = k; i < size; i++)
                {
                    if (column[i].High != 0)
                        later[i] -= column[i] * multiplier;
                }
                column[k] = multiplier;
            }
        }
        return true;
    }

    // Takahashi's recurrence, on both triangles.
    [MethodImpl(Hot)]
    private static void InvertPivots(in Front front, DoubleDouble[] square, DoubleDouble[] columns)
    {
        int size = front.Size;
        for (int j = front.Pivots - 1; j >= 0; j--)
        {
            ReadOnlySpan<DoubleDouble> factor = columns.AsSpan(j * size, size);
            Span<DoubleDouble> inverse = square.AsSpan(j * size, size);
            for (int k = j + 1; k < size; k++)
            {
                for (int i = j + 1; factor[k].High != 0 && i < size; i++)
                    inverse[i] -= square[k * size + i] * factor[k];
            }
            inverse[j] = factor[j];
            for (int i = j + 1; i < size; i++)
            {
                inverse[j] -= inverse[i] * factor[i];
                square[i * size + j] = inverse[i];
            }
        }
    }

    private static void Round(DoubleDouble[] wide, Span<double> x)
    {
        for (int i = 0; i < wide.Length; i++)
            x[i] = wide[i].High;
    }

    private DoubleDouble[] Widened(ReadOnlySpan<double> x)
    {
        var wide = new DoubleDouble[plan.Dimension];
        for (int i = 0; i < wide.Length; i++)
            wide[i] = x[i];
        return wide;
    }

    private DoubleDouble[] NewSquare(int s) => new DoubleDouble[plan.Fronts[s].Size * plan.Fronts[s].Size];

    // The matrix's row for a row of the front that is no padding.
    [MethodImpl(Inline)]
    private int RowOf(in Front front, int i) =>
        i < front.Pivots ? front.FirstColumn + i : plan.Rows[front.FirstRow + i - front.PaddedPivots];

    // Each stored entry of the columns that a front assembles, with its row and column there.
    [MethodImpl(Hot)]
    private void VisitEntries(int s, BlockMatrix matrix, Action<int, int, int> visit)
    {
        for (int vertex = plan.FirstVertex[s]; vertex < plan.FirstVertex[s + 1]; vertex++)
        {
            int entry = matrix.ValueStart[vertex];
            int firstColumn = plan.FrontColumnOf(matrix, vertex);
            for (int block = matrix.ColumnStart[vertex]; block < matrix.ColumnStart[vertex + 1]; block++)
            {
                int firstRow = plan.FrontRowOfBlock[block];
                int height = matrix.SizeOf(matrix.Row[block]);
                for (int j = 0; firstRow >= 0 && j < matrix.SizeOf(vertex); j++)
                {
                    for (int i = 0; i < height; i++)
                        visit(entry + j * height + i, firstRow + i, firstColumn + j);
                }
                entry += height * matrix.SizeOf(vertex);
            }
        }
    }

    [MethodImpl(Hot)]
    private void AddToParent(int s, DoubleDouble[] square, DoubleDouble[] parent)
    {
        ref readonly Front front = ref plan.Fronts[s];
        ReadOnlySpan<int> rows = plan.RelativeIndices.AsSpan(front.FirstRow, front.UpdateRows);
        int parentSize = plan.Fronts[plan.Parent[s]].Size;
        for (int j = 0; j < rows.Length; j++)
        {
            int first = (front.PaddedPivots + j) * front.Size + front.PaddedPivots;
            for (int i = j; i < rows.Length; i++)
                parent[rows[j] * parentSize + rows[i]] += square[first + i];
        }
    }

    [MethodImpl(Hot)]
    private void TakeFromParent(int s, DoubleDouble[] square, DoubleDouble[] parent)
    {
        ref readonly Front front = ref plan.Fronts[s];
        ReadOnlySpan<int> rows = plan.RelativeIndices.AsSpan(front.FirstRow, front.UpdateRows);
        int parentSize = plan.Fronts[plan.Parent[s]].Size;
        for (int j = 0; j < rows.Length; j++)
        {
            int first = (front.PaddedPivots + j) * front.Size + front.PaddedPivots;
            for (int i = 0; i < rows.Length; i++)
                square[first + i] = parent[rows[j] * parentSize + rows[i]];
        }
    }

    // Adds it to the lower triangle, and mirrors the sum.
    private void Unpack(ReadOnlySpan<double> packed, FrontElement element, DoubleDouble[] square)
    {
        int size = plan.Fronts[element.Front].Size;
        int[] rows = element.Rows;
        int length = FrontElement.PackedLength(rows.Length);
        int next = 0;
        for (int j = 0; j < rows.Length; j++)
        {
            for (int i = j; i < rows.Length; i++, next++)
            {
                double low = packed.Length > length ? packed[length + next] : 0;
                square[rows[j] * size + rows[i]] += new DoubleDouble(packed[next], low);
                square[rows[i] * size + rows[j]] = square[rows[j] * size + rows[i]];
            }
        }
    }

    private double[] Pack(DoubleDouble[] square, FrontElement element)
    {
        int size = plan.Fronts[element.Front].Size;
        int[] rows = element.Rows;
        int length = FrontElement.PackedLength(rows.Length);
        var packed = new double[2 * length];
        int next = 0;
        for (int j = 0; j < rows.Length; j++)
        {
            for (int i = j; i < rows.Length; i++, next++)
                (packed[next], packed[length + next]) = square[rows[j] * size + rows[i]];
        }
        return packed;
    }
}
