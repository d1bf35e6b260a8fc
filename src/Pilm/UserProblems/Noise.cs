using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm;

/// <summary>The uncertainty of a residual, and the loss that guards against its being a blunder.</summary>
public sealed class Noise
{
    // Against the largest entry. It allows for a matrix that was computed, not typed.
    private const double SymmetryTolerance = 1e-9;

    // Up to here sigmas are held as a diagonal matrix. Those are the bytes by which a cluster knows an earlier run
    // again.
    private const int MaxRowsAsMatrix = 32;

    private readonly NoiseForm _form;
    private readonly double[] _numbers;
    private readonly int _size;

    private Noise(NoiseForm form, double[] numbers, int size, ScaledLoss? loss = null)
    {
        _form = form;
        _numbers = numbers;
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
        return new Noise(NoiseForm.Sigmas, sigmas.ToArray(), sigmas.Length);
    }

    /// <summary>Correlated errors, from their symmetric and positive definite covariance matrix.</summary>
    public static Noise Covariance(double[,] covariance)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        int size = covariance.GetLength(0);
        double[]? factor = IsSymmetric(covariance) ? Whitening.Of(Entries(covariance), size) : null;
        if (factor is null)
            throw new ArgumentException(
                "A covariance matrix must be symmetric and positive definite.",
                nameof(covariance)
            );
        return new Noise(NoiseForm.CovarianceFactor, factor, size);
    }

    /// <summary>Correlated errors, from the inverse of their covariance matrix. It may be singular.</summary>
    public static Noise Information(double[,] information)
    {
        ArgumentNullException.ThrowIfNull(information);
        int size = information.GetLength(0);
        double[]? factor = IsSymmetric(information) ? Whitening.OfSemidefinite(Entries(information), size) : null;
        if (factor is null)
            throw new ArgumentException(
                "An information matrix must be symmetric and positive semidefinite.",
                nameof(information)
            );
        return new Noise(NoiseForm.InformationFactor, factor, size);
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
        return new Noise(_form, _numbers, _size, ScaledLoss.Of(loss, scale));
    }

    /// <summary>
    /// The same noise under a loss of your own. Residuals whose losses are equal are evaluated together.
    /// </summary>
    public Noise WithOwnLoss(ILoss loss)
    {
        ArgumentNullException.ThrowIfNull(loss);
        var own = new ScaledLoss(Pilm.Loss.None, Scale: 1) { Own = loss };
        if (loss.Evaluate<Plain>(0).Value != 0 || !(own.RatioToSquare(1) is > 0 and < double.PositiveInfinity))
            throw new ArgumentException("A loss must be zero at zero, and positive beyond.", nameof(loss));
        return new Noise(_form, _numbers, _size, own);
    }

    /// <summary>For a residual of so many rows. Null if this noise does not fit it.</summary>
    internal TermNoise? For(int rows)
    {
        if (_size == 1 && _form == NoiseForm.InformationFactor && rows > 1)
            return new TermNoise(NoiseForm.Sigmas, Vector.Filled(rows, 1 / _numbers[0]));
        if (rows != _size && _size != 1)
            return null;
        if (rows == _size && _form != NoiseForm.Sigmas)
            return new TermNoise(_form, _numbers);

        double[] sigmas = rows == _size ? _numbers : Vector.Filled(rows, _numbers[0]);
        return rows <= MaxRowsAsMatrix
            ? new TermNoise(NoiseForm.CovarianceFactor, Diagonal(sigmas))
            : new TermNoise(NoiseForm.Sigmas, sigmas);
    }

    private static double[] Entries(double[,] matrix)
    {
        var entries = new double[matrix.Length];
        Buffer.BlockCopy(matrix, 0, entries, 0, entries.Length * sizeof(double));
        return entries;
    }

    private static bool IsSymmetric(double[,] matrix)
    {
        int size = matrix.GetLength(0);
        if (size == 0 || size != matrix.GetLength(1))
            return false;
        double tolerance = SymmetryTolerance * Entries(matrix).Max(Math.Abs);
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
