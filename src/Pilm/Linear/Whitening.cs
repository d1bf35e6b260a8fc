namespace Pilm.Linear;

/// <summary>Turns correlated errors into independent ones of unit variance.</summary>
internal static class Whitening
{
    /// <summary>The lower Cholesky factor L of a covariance matrix, by rows, or null if that is not positive definite.</summary>
    public static double[]? Of(ReadOnlySpan<double> covariance, int size, double leastPivot = 1e-14)
    {
        var factor = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest =
                    covariance[i * size + j] - Vector.Dot(factor.AsSpan(i * size, j), factor.AsSpan(j * size, j));
                if (i == j && !(rest > leastPivot * covariance[i * size + i]))
                    return null;
                factor[i * size + j] = i == j ? Math.Sqrt(rest) : rest / factor[j * size + j];
            }
        }
        return factor;
    }

    /// <summary>Multiplies a matrix of <paramref name="size"/> rows, stored by rows, by L⁻¹ in place.</summary>
    public static void Apply(ReadOnlySpan<double> factor, int size, Span<double> rows)
    {
        int width = rows.Length / size;
        for (int i = 0; i < size; i++)
        {
            Span<double> row = rows.Slice(i * width, width);
            for (int j = 0; j < i; j++)
            {
                double scale = factor[i * size + j];
                for (int k = 0; scale != 0 && k < width; k++)
                    row[k] -= scale * rows[j * width + k];
            }
            foreach (ref double entry in row)
                entry /= factor[i * size + i];
        }
    }
}
