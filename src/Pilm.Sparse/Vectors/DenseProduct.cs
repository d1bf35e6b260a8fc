using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Vectors;

/// <summary>
/// The product of dense matrices in plain arrays, for terms with thousands of correlated rows. Each entry takes its
/// products one by one in rising order, so the result depends on no blocking and on no vector width.
/// </summary>
internal static class DenseProduct
{
    // A tile's sums fill half of the vector registers.
    private const int TileRows = 4;
    private const int TileColumns = 8;
    private const int Lanes = 4;

    // A strip of the right factor stays in the first-level cache, and a band of the left one in the second.
    private const int Depth = 256;
    private const int BandRows = 128;

    // With fewer products, packing the factors costs more than it saves.
    private const long MinPacked = 4096;

    /// <summary>By rows.</summary>
    public static double[] Of(DenseBlock left, DenseBlock right)
    {
        var product = new double[left.Rows * right.Columns];
        Add(1, left, right, product, right.Columns);
        return product;
    }

    /// <summary>target += sign · left · right, where the target's rows begin a stride apart.</summary>
    [MethodImpl(Hot)]
    public static void Add(int sign, DenseBlock left, DenseBlock right, Span<double> target, int stride)
    {
        if ((long)left.Rows * left.Columns * right.Columns < MinPacked)
        {
            AddDirectly(sign, left, right, target, stride);
            return;
        }
        int depth = Math.Min(Depth, left.Columns);
        var band = new double[BandRows * depth];
        var strips = new double[(right.Columns + TileColumns) * depth];
        for (int first = 0; first < left.Columns; first += depth)
        {
            Range terms = first..Math.Min(left.Columns, first + depth);
            Pack(right.Part(terms, ..).Transposed, TileColumns, sign, strips);
            for (int row = 0; row < left.Rows; row += BandRows)
            {
                DenseBlock rows = left.Part(row..Math.Min(left.Rows, row + BandRows), terms);
                Pack(rows, TileRows, 1, band);
                AddBand(band, strips, (rows.Rows, right.Columns, rows.Columns), target[(row * stride)..], stride);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void AddDirectly(int sign, DenseBlock left, DenseBlock right, Span<double> target, int stride)
    {
        for (int i = 0; i < left.Rows; i++)
        for (int j = 0; j < right.Columns; j++)
        {
            ref double sum = ref target[i * stride + j];
            for (int k = 0; k < left.Columns; k++)
                sum = double.MultiplyAddEstimate(left[i, k], sign * right[k, j], sum);
        }
    }

    // Groups of rows, each stored by columns. The last is filled up with zeros.
    [MethodImpl(Hot)]
    private static void Pack(DenseBlock matrix, int groupRows, int sign, Span<double> packed)
    {
        int next = 0;
        for (int first = 0; first < matrix.Rows; first += groupRows)
        for (int column = 0; column < matrix.Columns; column++)
        for (int row = first; row < first + groupRows; row++)
            packed[next++] = row < matrix.Rows ? sign * matrix[row, column] : 0;
    }

    [MethodImpl(Hot)]
    private static unsafe void AddBand(
        double[] band,
        double[] strips,
        (int Rows, int Columns, int Terms) size,
        Span<double> target,
        int stride
    )
    {
        double* tile = stackalloc double[TileRows * TileColumns];
        fixed (double* left = band)
        fixed (double* right = strips)
        {
            for (int column = 0; column < size.Columns; column += TileColumns)
            for (int row = 0; row < size.Rows; row += TileRows)
            {
                int height = Math.Min(TileRows, size.Rows - row);
                int width = Math.Min(TileColumns, size.Columns - column);
                for (int i = 0; i < height; i++)
                    target.Slice((row + i) * stride + column, width).CopyTo(new(tile + i * TileColumns, width));
                AddTile(left + row * size.Terms, right + column * size.Terms, size.Terms, tile);
                for (int i = 0; i < height; i++)
                    new Span<double>(tile + i * TileColumns, width).CopyTo(target[((row + i) * stride + column)..]);
            }
        }
    }

    [MethodImpl(Hot)]
    private static unsafe void AddTile(double* left, double* right, int terms, double* tile)
    {
        var sums = (Vector256<double>*)tile;
        var (low0, high0, low1, high1) = (sums[0], sums[1], sums[2], sums[3]);
        var (low2, high2, low3, high3) = (sums[4], sums[5], sums[6], sums[7]);
        for (int k = 0; k < terms; k++, left += TileRows, right += TileColumns)
        {
            var low = Vector256.Load(right);
            var high = Vector256.Load(right + Lanes);
            AddRow(left[0], low, high, ref low0, ref high0);
            AddRow(left[1], low, high, ref low1, ref high1);
            AddRow(left[2], low, high, ref low2, ref high2);
            AddRow(left[3], low, high, ref low3, ref high3);
        }
        (sums[0], sums[1], sums[2], sums[3]) = (low0, high0, low1, high1);
        (sums[4], sums[5], sums[6], sums[7]) = (low2, high2, low3, high3);
    }

    [MethodImpl(Inline)]
    private static void AddRow(
        double factor,
        Vector256<double> low,
        Vector256<double> high,
        ref Vector256<double> lowSum,
        ref Vector256<double> highSum
    )
    {
        var factors = Vector256.Create(factor);
        lowSum = Vector256.MultiplyAddEstimate(factors, low, lowSum);
        highSum = Vector256.MultiplyAddEstimate(factors, high, highSum);
    }
}
