using Pilm.Model;

namespace Pilm;

/// <summary>The uncertainty of a residual, and the loss that guards against its being a blunder.</summary>
public sealed class Noise
{
    // Against the largest entry. It allows for a matrix that was computed, not typed.
    private const double SymmetryTolerance = 1e-9;

    private readonly double[] _factor;
    private readonly int _size;

    private Noise(double[] factor, int size, ScaledLoss? loss = null)
    {
        _factor = factor;
        _size = size;
        Loss = loss;
    }

    internal ScaledLoss? Loss { get; }

    /// <summary>Independent errors: one standard deviation for each row, or one for all.</summary>
    public static Noise Sigma(params ReadOnlySpan<double> sigmas)
    {
        if (sigmas.IsEmpty || !sigmas.ToArray().All(sigma => sigma > 0 && double.IsFinite(sigma)))
            throw new ArgumentException(
                "A standard deviation must be a finite number greater than zero.",
                nameof(sigmas)
            );
        return new Noise(Diagonal(sigmas), sigmas.Length);
    }

    /// <summary>Correlated errors, from their symmetric and positive definite covariance matrix.</summary>
    public static Noise Covariance(double[,] covariance)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        int size = covariance.GetLength(0);
        double[]? factor = IsSymmetric(covariance) ? Whitening.Of([.. covariance.Cast<double>()], size) : null;
        if (factor is null)
            throw new ArgumentException(
                "A covariance matrix must be symmetric and positive definite.",
                nameof(covariance)
            );
        return new Noise(factor, size);
    }

    /// <summary>
    /// The same noise under a robust loss, which sets in at <paramref name="scale"/> standard deviations or at its
    /// usual scale.
    /// </summary>
    public Noise WithLoss(Loss loss, double? scale = null)
    {
        if (!Enum.IsDefined(loss))
            throw new ArgumentOutOfRangeException(nameof(loss));
        if (scale is not (null or (> 0 and < double.PositiveInfinity)))
            throw new ArgumentOutOfRangeException(nameof(scale), scale, "The scale must be greater than zero.");
        return new Noise(_factor, _size, ScaledLoss.Of(loss, scale));
    }

    /// <summary>The Cholesky factor for a residual of so many rows, or null if this noise does not fit it.</summary>
    internal double[]? FactorFor(int rows)
    {
        if (rows == _size)
            return _factor;
        return _size == 1 ? Diagonal([.. Enumerable.Repeat(_factor[0], rows)]) : null;
    }

    private static bool IsSymmetric(double[,] matrix)
    {
        int size = matrix.GetLength(0);
        if (size == 0 || size != matrix.GetLength(1))
            return false;
        double tolerance = SymmetryTolerance * matrix.Cast<double>().Max(Math.Abs);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                if (!(Math.Abs(matrix[i, j] - matrix[j, i]) <= tolerance))
                    return false;
            }
        }
        return true;
    }

    private static double[] Diagonal(ReadOnlySpan<double> entries)
    {
        var matrix = new double[entries.Length * entries.Length];
        for (int i = 0; i < entries.Length; i++)
            matrix[i * entries.Length + i] = entries[i];
        return matrix;
    }
}
