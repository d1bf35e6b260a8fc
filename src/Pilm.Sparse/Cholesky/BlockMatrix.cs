using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// A symmetric matrix of small dense blocks, one block row and column to a vertex of its graph. The lower
/// triangle is stored by block columns, the whole diagonal block first, and each block by columns.
/// </summary>
internal sealed class BlockMatrix
{
    /// <summary>Lays out the matrix of a graph with its vertices taken in <paramref name="order"/>.</summary>
    [MethodImpl(Hot)]
    public BlockMatrix(Graph graph, int[] vertexSizes, int[] order)
    {
        int count = order.Length;
        int[] position = Indices.Inverse(order);
        int[] sizes = Indices.Gather(vertexSizes, order);
        Offset = Indices.Starts(sizes);
        AllPairs = !sizes.AsSpan().ContainsAnyExcept(2);
        ColumnStart = new int[count + 1];
        ValueStart = new int[count + 1];
        var rows = new int[count + graph.ArcCount / 2 + 1];

        int blocks = 0;
        for (int column = 0; column < count; column++)
        {
            rows[blocks++] = column;
            foreach (int neighbour in graph.Neighbours(order[column]))
            {
                // Always written and kept only below the diagonal, because a branch here is unpredictable.
                rows[blocks] = position[neighbour];
                blocks += position[neighbour] > column ? 1 : 0;
            }
            int height = 0;
            for (int block = ColumnStart[column]; block < blocks; block++)
                height += sizes[rows[block]];
            ColumnStart[column + 1] = blocks;
            ValueStart[column + 1] = checked(ValueStart[column] + height * sizes[column]);
        }
        Row = rows;
        Values = new double[ValueStart[count]];
    }

    /// <summary>The first scalar row of each block row, then the dimension.</summary>
    public int[] Offset { get; }

    /// <summary>Whether every block is 2 by 2, as in a plane network. Such matrices take faster loops.</summary>
    public bool AllPairs { get; }

    /// <summary>Where the blocks of each block column start in <see cref="Row"/>.</summary>
    public int[] ColumnStart { get; }

    /// <summary>The block row of each stored block.</summary>
    public int[] Row { get; }

    /// <summary>Where each block column, and so its diagonal block, starts in <see cref="Values"/>.</summary>
    public int[] ValueStart { get; }

    public double[] Values { get; }

    /// <summary>What <see cref="Values"/> have rounded away. Only an extended factor needs them.</summary>
    public double[]? LowParts { get; set; }

    public int BlockRows => Offset.Length - 1;

    public int Dimension => Offset[^1];

    public int SizeOf(int blockRow) => Offset[blockRow + 1] - Offset[blockRow];

    /// <summary>
    /// Where the block that joins two block rows starts in <see cref="Values"/>. Its rows belong to the later one.
    /// </summary>
    [MethodImpl(Inline)]
    public int Locate(int a, int b)
    {
        int row = Math.Max(a, b);
        int column = Math.Min(a, b);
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

    /// <summary>
    /// Adds a symmetric matrix on some block rows that form a clique. It is asked only for its lower triangle.
    /// </summary>
    [MethodImpl(Hot)]
    public void AddSymmetric(ReadOnlySpan<int> blockRows, Func<int, int, double> entry)
    {
        int firstColumn = 0;
        for (int b = 0; b < blockRows.Length; b++)
        {
            int width = SizeOf(blockRows[b]);
            int firstRow = firstColumn;
            for (int a = b; a < blockRows.Length; a++)
            {
                int height = SizeOf(blockRows[a]);
                int block = Locate(blockRows[a], blockRows[b]);
                bool isTransposed = blockRows[a] < blockRows[b];
                int rowStride = isTransposed ? width : 1;
                int columnStride = isTransposed ? 1 : height;
                for (int j = 0; j < width; j++)
                {
                    for (int i = 0; i < height; i++)
                    {
                        int row = Math.Max(firstRow + i, firstColumn + j);
                        int column = Math.Min(firstRow + i, firstColumn + j);
                        Values[block + i * rowStride + j * columnStride] += entry(row, column);
                    }
                }
                firstRow += height;
            }
            firstColumn += width;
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
            MultiplyPairs(x, product);
        else
            MultiplyBlocks(x, product);
    }

    // Each block below the diagonal also stands for its transpose above it.
    [MethodImpl(Hot)]
    private void MultiplyBlocks(ReadOnlySpan<double> x, Span<double> product)
    {
        int next = 0;
        for (int column = 0; column < BlockRows; column++)
        {
            for (int block = ColumnStart[column]; block < ColumnStart[column + 1]; block++)
            {
                int row = Row[block];
                for (int j = Offset[column]; j < Offset[column + 1]; j++)
                {
                    double transposed = 0;
                    for (int i = Offset[row]; i < Offset[row + 1]; i++)
                    {
                        double value = Values[next++];
                        product[i] += value * x[j];
                        transposed += value * x[i];
                    }
                    if (row != column)
                        product[j] += transposed;
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private unsafe void MultiplyPairs(ReadOnlySpan<double> x, Span<double> product)
    {
        fixed (double* input = x)
        fixed (double* output = product)
        fixed (double* values = Values)
        fixed (int* rows = Row)
        fixed (int* start = ColumnStart)
        {
            int count = BlockRows;
            for (int column = 0; column < count; column++)
            {
                var x0 = Vector128.Create(input[2 * column]);
                var x1 = Vector128.Create(input[2 * column + 1]);
                Vector128<double> transposed0 = default;
                Vector128<double> transposed1 = default;
                double* value = values + 4L * start[column];
                Prefetch.Ahead(value);
                var own = Vector128.Load(value) * x0 + Vector128.Load(value + 2) * x1;
                int end = start[column + 1];
                for (int block = start[column] + 1; block < end; block++)
                {
                    value += 4;
                    nint row = 2 * rows[block];
                    var left = Vector128.Load(value);
                    var right = Vector128.Load(value + 2);
                    var other = Vector128.Load(input + row);
                    (Vector128.Load(output + row) + (left * x0 + right * x1)).Store(output + row);
                    transposed0 += left * other;
                    transposed1 += right * other;
                }
                own += Vector128.Create(Vector128.Sum(transposed0), Vector128.Sum(transposed1));
                (Vector128.Load(output + 2 * column) + own).Store(output + 2 * column);
            }
        }
    }
}
