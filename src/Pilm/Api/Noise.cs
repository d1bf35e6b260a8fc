using Pilm.Linear;
using Pilm.Stages;

namespace Pilm;

/// <summary>The uncertainty of a residual, and the loss that guards against its being a blunder.</summary>
public sealed class Noise
{
    private readonly double[] _factor;

    private Noise(double[] factor, int size, ScaledLoss? loss) => (_factor, Size, Loss) = (factor, size, loss);

    internal ScaledLoss? Loss { get; }

    private int Size { get; }

    /// <summary>Independent errors: one standard deviation for each row, or one for all.</summary>
    public static Noise Sigma(params ReadOnlySpan<double> sigmas)
    {
        if (sigmas.IsEmpty || !sigmas.ToArray().All(sigma => sigma > 0 && double.IsFinite(sigma)))
            throw new ArgumentException(
                "A standard deviation must be a finite number greater than zero.",
                nameof(sigmas)
            );
        return new Noise(Diagonal(sigmas), sigmas.Length, null);
    }

    /// <summary>Correlated errors, from their symmetric and positive definite covariance matrix.</summary>
    public static Noise Covariance(double[,] covariance)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        int size = covariance.GetLength(0);
        double[] entries = [.. covariance.Cast<double>()];
        bool isSymmetric =
            size > 0
            && size == covariance.GetLength(1)
            && entries
                .Index()
                .All(entry =>
                    Math.Abs(entry.Item - covariance[entry.Index % size, entry.Index / size])
                    <= 1e-9 * entries.Max(Math.Abs)
                );
        return new Noise(
            (isSymmetric ? Whitening.Of(entries, size) : null)
                ?? throw new ArgumentException(
                    "A covariance matrix must be symmetric and positive definite.",
                    nameof(covariance)
                ),
            size,
            null
        );
    }

    /// <summary>The same noise under a robust loss, which sets in at <paramref name="scale"/> standard deviations or at its usual scale.</summary>
    public Noise WithLoss(Loss loss, double? scale = null)
    {
        if (!Enum.IsDefined(loss))
            throw new ArgumentOutOfRangeException(nameof(loss));
        if (scale is not (null or (> 0 and < double.PositiveInfinity)))
            throw new ArgumentOutOfRangeException(nameof(scale), scale, "The scale must be greater than zero.");
        return new Noise(
            _factor,
            Size,
            loss == Pilm.Loss.None ? null : new ScaledLoss(loss, scale ?? ScaledLoss.Usual(loss).Scale)
        );
    }

    /// <summary>The Cholesky factor for a residual of so many rows, or null if this noise does not fit it.</summary>
    internal double[]? FactorFor(int rows) =>
        rows == Size ? _factor
        : Size == 1 ? Diagonal([.. Enumerable.Repeat(_factor[0], rows)])
        : null;

    private static double[] Diagonal(ReadOnlySpan<double> entries)
    {
        var matrix = new double[entries.Length * entries.Length];
        for (int i = 0; i < entries.Length; i++)
            matrix[i * (entries.Length + 1)] = entries[i];
        return matrix;
    }
}
