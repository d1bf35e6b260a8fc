using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>
/// A few misclosures against the map, whose covariance is a known matrix plus a multiple of one for each part.
/// </summary>
/// <param name="Misclosures">One series, or two independent ones with that same covariance.</param>
/// <param name="Known">Has a vague variance for all that is unknown, which restricts the likelihood.</param>
/// <param name="OfParts">Empty for a part that it does not feel.</param>
internal sealed record VarianceWindow(double[][] Misclosures, double[] Known, double[][] OfParts)
{
    /// <summary>A misclosure that the others miss by more standard deviations is a blunder.</summary>
    public const double OutlierSigmas = 5;

    /// <summary>More would be the rule, and show that the variances are too small.</summary>
    public required int MaxBlunders { get; init; }

    private int Size => Misclosures[0].Length;

    /// <summary>
    /// The gradient of the log-likelihood by the logarithms of the variances, and then the rows of its average
    /// information. Blunders take no part.
    /// </summary>
    [MethodImpl(Hot)]
    public double[] Score(double[] variances)
    {
        int count = variances.Length;
        var score = new double[count * (count + 1)];
        if (InverseFor(variances) is not { } inverse)
            return score;
        LeaveOutBlunders(inverse);

        int[] felt = [.. Enumerable.Range(0, count).Where(part => OfParts[part].Length > 0)];
        foreach (int part in felt)
            score[part] = -Misclosures.Length * variances[part] * Vector.DotByFours(inverse, OfParts[part]) / 2;
        foreach (double[] series in Misclosures)
        {
            double[] weighted = Times(inverse, series);
            double[][] effects = Array.ConvertAll(felt, k => Vector.Scaled(variances[k], Times(OfParts[k], weighted)));
            for (int k = 0; k < felt.Length; k++)
            {
                score[felt[k]] += Vector.DotByFours(weighted, effects[k]) / 2;
                double[] response = Times(inverse, effects[k]);
                for (int l = 0; l < felt.Length; l++)
                    score[(felt[k] + 1) * count + felt[l]] += Vector.DotByFours(response, effects[l]) / 2;
            }
        }
        return score;
    }

    [MethodImpl(Hot)]
    private static double[] Times(double[] matrix, double[] vector)
    {
        var product = new double[vector.Length];
        for (int row = 0; row < product.Length; row++)
            product[row] = Vector.DotByFours(matrix.AsSpan(row * vector.Length, vector.Length), vector);
        return product;
    }

    private double[]? InverseFor(double[] variances)
    {
        double[] covariance = [.. Known];
        for (int part = 0; part < variances.Length; part++)
        {
            if (OfParts[part].Length > 0)
                Vector.AddMultiple(covariance, variances[part], OfParts[part]);
        }
        if (Whitening.Of(covariance, Size) is not { } factor)
            return null;
        var whitening = new double[Size * Size];
        for (int row = 0; row < Size; row++)
            whitening[row * Size + row] = 1;
        Whitening.Apply(factor, Size, whitening);
        var block = new DenseBlock(whitening, Size, Size);
        return DenseProduct.Of(block.Transposed, block);
    }

    // The worst first. Eliminating its row from the inverse is the same as never having had it.
    [MethodImpl(Hot)]
    private void LeaveOutBlunders(double[] inverse)
    {
        for (int count = 1; count <= MaxBlunders; count++)
        {
            double[][] weighted = Array.ConvertAll(Misclosures, series => Times(inverse, series));
            int worst = Enumerable.Range(0, Size).MaxBy(SquareOf);
            if (SquareOf(worst) <= OutlierSigmas * OutlierSigmas)
                return;
            double[] pivotRow = inverse[(worst * Size)..((worst + 1) * Size)];
            for (int row = 0; row < Size; row++)
                Vector.AddMultiple(inverse.AsSpan(row * Size, Size), -pivotRow[row] / pivotRow[worst], pivotRow);
            for (int other = 0; other < Size; other++)
                inverse[worst * Size + other] = inverse[other * Size + worst] = 0;

            double SquareOf(int row) =>
                inverse[row * Size + row] is > 0 and var weight
                    ? weighted.Sum(series => series[row] * series[row]) / weight
                    : 0;
        }
    }
}
