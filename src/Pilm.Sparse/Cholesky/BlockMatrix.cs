using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// A symmetric matrix of small dense blocks, one block row and column to a vertex of its graph. The lower
/// triangle is stored by block columns, the whole diagonal block first, and each block by columns.
/// </summary>
internal sealed class BlockMatrix
{
    /// <summary>Lays out the matrix of <paramref name="graph"/> with its vertices taken in <paramref name="order"/>.</summary>
    [MethodImpl(Hot)]
    public BlockMatrix(Graph graph, int[] vertexSizes, int[] order)
    {
        int count = order.Length;
        int[] place = Indices.Inverse(order),
            sizes = Indices.Gather(vertexSizes, order);
        Offset = Indices.Starts(sizes);
        AllPairs = !sizes.AsSpan().ContainsAnyExcept(2);
        ColumnStart = new int[count + 1];
        ValueStart = new int[count + 1];
        int[] rows = Row = new int[count + graph.ArcCount / 2 + 1];

        int blocks = 0;
        for (int column = 0; column < count; column++)
        {
            rows[blocks++] = column;
            foreach (int neighbour in graph.Neighbours(order[column]))
            {
                rows[blocks] = place[neighbour];
                blocks += place[neighbour] > column ? 1 : 0;
            }
            int height = 0;
            for (int block = ColumnStart[column]; block < blocks; block++)
                height += sizes[rows[block]];
            ColumnStart[column + 1] = blocks;
            ValueStart[column + 1] = checked(ValueStart[column] + height * sizes[column]);
        }
        Values = new double[ValueStart[count]];
    }

    /// <summary>The first scalar row of each block row, then the dimension.</summary>
    public int[] Offset { get; }

    /// <summary>Whether every block is 2 by 2, as in a plane network. Such matrices take faster loops.</summary>
    public bool AllPairs { get; }

    public int[] ColumnStart { get; }

    public int[] Row { get; }

    /// <summary>Where each block column, and so its diagonal block, starts in <see cref="Values"/>.</summary>
    public int[] ValueStart { get; }

    public double[] Values { get; }

    public int BlockRows => Offset.Length - 1;

    public int Dimension => Offset[^1];

    public int SizeOf(int blockRow) => Offset[blockRow + 1] - Offset[blockRow];

    /// <summary>Where the block that joins two block rows starts in <see cref="Values"/>. Its rows belong to the later one.</summary>
    [MethodImpl(Inline)]
    public int Locate(int a, int b)
    {
        int row = Math.Max(a, b),
            column = Math.Min(a, b);
        int first = ColumnStart[column];
        int rank = Row.AsSpan(first, ColumnStart[column + 1] - first).IndexOf(row);
        if (AllPairs)
            return 4 * (first + rank);
        int above = 0;
        for (int block = first; block < first + rank; block++)
            above += SizeOf(Row[block]);
        return ValueStart[column] + above * SizeOf(column);
    }

    public ref double Diagonal(int blockRow, int within) =>
        ref Values[ValueStart[blockRow] + within * (SizeOf(blockRow) + 1)];

    /// <summary>Adds a symmetric matrix on some block rows that form a clique. It is asked for entries whose row is no less than their column.</summary>
    [MethodImpl(Hot)]
    public void AddSymmetric(ReadOnlySpan<int> blockRows, Func<int, int, double> entry)
    {
        for (int b = 0, atB = 0; b < blockRows.Length; atB += SizeOf(blockRows[b++]))
        {
            for (int a = b, atA = atB; a < blockRows.Length; atA += SizeOf(blockRows[a++]))
            {
                int block = Locate(blockRows[a], blockRows[b]),
                    height = SizeOf(blockRows[a]),
                    width = SizeOf(blockRows[b]);
                var (down, across) = blockRows[a] >= blockRows[b] ? (1, height) : (width, 1);
                for (int j = 0; j < width; j++)
                for (int i = 0; i < height; i++)
                    Values[block + i * down + j * across] += entry(
                        Math.Max(atA + i, atB + j),
                        Math.Min(atA + i, atB + j)
                    );
            }
        }
    }

    /// <summary>product = this · x.</summary>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> product)
    {
        x = x[..Dimension];
        product = product[..Dimension];
        product.Clear();
        if (AllPairs)
        {
            MultiplyPairs(x, product);
            return;
        }

        int at = 0;
        for (int column = 0; column < BlockRows; column++)
        {
            for (int block = ColumnStart[column]; block < ColumnStart[column + 1]; block++)
            {
                int row = Row[block];
                for (int j = Offset[column]; j < Offset[column + 1]; j++)
                {
                    double mirrored = 0;
                    for (int i = Offset[row]; i < Offset[row + 1]; i++, at++)
                    {
                        product[i] += Values[at] * x[j];
                        mirrored += Values[at] * x[i];
                    }
                    if (row != column)
                        product[j] += mirrored;
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private unsafe void MultiplyPairs(ReadOnlySpan<double> x, Span<double> product)
    {
        fixed (
            double* input = x,
                output = product,
                values = Values
        )
        fixed (
            int* rows = Row,
                start = ColumnStart
        )
        {
            for (int column = 0, count = BlockRows; column < count; column++)
            {
                var x0 = Vector128.Create(input[2 * column]);
                var x1 = Vector128.Create(input[2 * column + 1]);
                Vector128<double> mirrored0 = default,
                    mirrored1 = default;
                double* value = values + 4L * start[column];
                var own = Vector128.Load(value) * x0 + Vector128.Load(value + 2) * x1;
                for (int block = start[column] + 1, end = start[column + 1]; block < end; block++)
                {
                    value += 4;
                    nint row = 2 * rows[block];
                    Vector128<double> left = Vector128.Load(value),
                        right = Vector128.Load(value + 2),
                        other = Vector128.Load(input + row);
                    (Vector128.Load(output + row) + (left * x0 + right * x1)).Store(output + row);
                    mirrored0 += left * other;
                    mirrored1 += right * other;
                }
                own += Vector128.Create(Vector128.Sum(mirrored0), Vector128.Sum(mirrored1));
                (Vector128.Load(output + 2 * column) + own).Store(output + 2 * column);
            }
        }
    }
}
