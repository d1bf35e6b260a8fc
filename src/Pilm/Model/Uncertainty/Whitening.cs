namespace Pilm.Model;

/// <summary>Turns correlated errors into independent ones of unit variance.</summary>
internal static class Whitening
{
    // A pivot this small against its diagonal entry is rounding.
    private const double MinPivot = 1e-14;

    /// <summary>The lower Cholesky factor L of a matrix, by rows. Null if that is not positive definite.</summary>
    public static double[]? Of(ReadOnlySpan<double> covariance, int size, double minPivot = MinPivot)
    {
        var factor = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double eliminated = Vector.Dot(factor.AsSpan(i * size, j), factor.AsSpan(j * size, j));
                double entry = covariance[i * size + j] - eliminated;
                if (i == j && !(entry > minPivot * covariance[i * size + i]))
                    return null;
                factor[i * size + j] = i == j ? Math.Sqrt(entry) : entry / factor[j * size + j];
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
                if (scale == 0)
                    continue;
                for (int k = 0; k < width; k++)
                    row[k] -= scale * rows[j * width + k];
            }
            foreach (ref double entry in row)
                entry /= factor[i * size + i];
        }
    }

    /// <summary>Multiplies a vector by L⁻ᵀ in place.</summary>
    public static void ApplyTransposed(ReadOnlySpan<double> factor, Span<double> vector)
    {
        int size = vector.Length;
        for (int i = size - 1; i >= 0; i--)
        {
            vector[i] /= factor[i * size + i];
            for (int j = 0; j < i; j++)
                vector[j] -= factor[i * size + j] * vector[i];
        }
    }
}
