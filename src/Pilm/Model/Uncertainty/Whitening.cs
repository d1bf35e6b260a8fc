using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Turns correlated errors into independent ones of unit variance.</summary>
internal static class Whitening
{
    // A pivot this small against its diagonal entry is rounding.
    private const double MinPivot = 1e-14;

    // A larger matrix is worked in panels of this width, so that nearly all of the work is a matrix product.
    private const int Panel = 64;

    /// <summary>The lower Cholesky factor L of a matrix, by rows. Null if that is not positive definite.</summary>
    public static double[]? Of(ReadOnlySpan<double> covariance, int size, double minPivot = MinPivot)
    {
        var (factor, rank) = Factorise(covariance, size, minPivot, minAbsolute: 0);
        return rank == size ? factor : null;
    }

    /// <summary>The same for a matrix that may be singular. Null if it has a negative direction.</summary>
    public static double[]? OfSemidefinite(ReadOnlySpan<double> matrix, int size)
    {
        // A pivot that was dropped as rounding leaves up to its root in the entries beside it.
        double tolerance = 10 * Math.Sqrt(MinPivot);
        var (factor, rank) = Factorise(matrix, size, MinPivot, minAbsolute: 0);
        for (int i = 0; i < size && rank < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double product = Vector.Dot(factor.AsSpan(j * size, j + 1), factor.AsSpan(i * size));
                double scale = Math.Sqrt(matrix[i * size + i] * matrix[j * size + j]);
                if (!(Math.Abs(product - matrix[i * size + j]) <= tolerance * scale))
                    return null;
            }
        }
        return factor;
    }

    /// <summary>
    /// For a covariance matrix that may be singular: vᵀC⁻v, and in how many directions its variance is above a limit.
    /// </summary>
    public static (double Squares, int Rank) WeighSingular(
        ReadOnlySpan<double> covariance,
        ReadOnlySpan<double> vector,
        double minVariance
    )
    {
        int size = vector.Length;
        var (factor, rank) = Factorise(covariance, size, minShare: 0, minVariance);
        var whitened = new double[size];
        for (int i = 0; i < size; i++)
        {
            if (factor[i * size + i] > 0)
                whitened[i] = (vector[i] - Vector.Dot(factor.AsSpan(i * size, i), whitened)) / factor[i * size + i];
        }
        return (Vector.Dot(whitened, whitened), rank);
    }

    /// <summary>Multiplies a matrix of <paramref name="size"/> rows, stored by rows, by L⁻¹ in place.</summary>
    [MethodImpl(Hot)]
    public static void Apply(ReadOnlySpan<double> factor, int size, Span<double> rows)
    {
        int width = rows.Length / size;
        for (int first = 0; first < size && width > 0; first += Panel)
        {
            int end = Math.Min(size, first + Panel);
            if (first > 0)
            {
                DenseBlock earlier = new DenseBlock(factor, size, size).Part(first..end, ..first);
                DenseProduct.Add(-1, earlier, new DenseBlock(rows, first, width), rows[(first * width)..], width);
            }
            for (int i = first; i < end; i++)
                FinishRow(factor.Slice(i * size + first, i - first + 1), rows[(first * width)..], width);
        }
    }

    // The factor's entries end with the diagonal one, and the rows begin with that of the first entry.
    [MethodImpl(Inline)]
    private static void FinishRow(ReadOnlySpan<double> entries, Span<double> rows, int width)
    {
        Span<double> row = rows.Slice((entries.Length - 1) * width, width);
        for (int j = 0; j < entries.Length - 1; j++)
        {
            double scale = entries[j];
            if (scale == 0)
                continue;
            for (int k = 0; k < width; k++)
                row[k] -= scale * rows[j * width + k];
        }
        foreach (ref double entry in row)
            entry /= entries[^1];
    }

    // A pivot that is too small leaves its column zero.
    [MethodImpl(Hot)]
    private static (double[] Factor, int Rank) Factorise(
        ReadOnlySpan<double> matrix,
        int size,
        double minShare,
        double minAbsolute
    )
    {
        double[] factor = matrix[..(size * size)].ToArray();
        var view = new DenseBlock(factor, size, size);
        int rank = 0;
        for (int first = 0; first < size; first += Panel)
        {
            int end = Math.Min(size, first + Panel);
            if (first > 0)
            {
                DenseBlock across = view.Part(first..end, ..first).Transposed;
                DenseProduct.Add(-1, view.Part(first.., ..first), across, factor.AsSpan(first * size + first), size);
            }
            for (int i = first; i < size; i++)
            {
                Span<double> row = factor.AsSpan(i * size, size);
                for (int j = first; j < Math.Min(i, end); j++)
                {
                    double entry = row[j] - Vector.Dot(row[first..j], factor.AsSpan(j * size + first));
                    row[j] = factor[j * size + j] > 0 ? entry / factor[j * size + j] : 0;
                }
                if (i >= end)
                    continue;
                double pivot = row[i] - Vector.Dot(row[first..i], row[first..]);
                bool counts = pivot > Math.Max(minAbsolute, minShare * matrix[i * size + i]);
                row[i] = counts ? Math.Sqrt(pivot) : 0;
                row[(i + 1)..].Clear();
                rank += counts ? 1 : 0;
            }
        }
        return (factor, rank);
    }
}
