using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling.Distortion;

/// <summary>
/// Predicts a shift from those at a few vertices. It is used millions of times, so it owns its memory and serves one
/// thread.
/// </summary>
internal sealed class Kriging(FieldCovariance covariance)
{
    public const int MaxKnown = 32;

    // A vertex that adds less than this share of its variance to the others is left out.
    private const double MinPivot = 1e-13;

    private readonly int[] _known = new int[MaxKnown];

    // The Cholesky factor by rows, with its diagonal inverted.
    private readonly double[] _factor = new double[MaxKnown * MaxKnown];
    private int _count;

    /// <param name="sites">Those whose shifts are known.</param>
    /// <param name="vertexOf">The vertex of each site.</param>
    /// <param name="noiseOf">The variance of each site's measurement. Null if they are exact.</param>
    [MethodImpl(Hot)]
    public void Know(ReadOnlySpan<int> sites, int[] vertexOf, double[]? noiseOf = null)
    {
        _count = sites.Length;
        for (int i = 0; i < sites.Length; i++)
        {
            int vertex = _known[i] = vertexOf[sites[i]];
            Span<double> row = _factor.AsSpan(i * MaxKnown, i);
            for (int j = 0; j < row.Length; j++)
                row[j] = covariance.Between(vertex, _known[j]);
            double variance = covariance.Between(vertex, vertex) + (noiseOf?[sites[i]] ?? 0);
            double pivot = variance - Forward(row);
            _factor[i * MaxKnown + i] = pivot > MinPivot * variance ? 1 / Math.Sqrt(pivot) : 0;
        }
    }

    /// <summary>Writes the weight of each known shift, and returns the variance that they leave.</summary>
    [MethodImpl(Hot)]
    public double Predict(int vertex, Span<double> weights)
    {
        for (int i = 0; i < _count; i++)
            weights[i] = covariance.Between(vertex, _known[i]);
        return Math.Max(covariance.Drawing, covariance.Between(vertex, vertex) - Explain(weights));
    }

    /// <summary>
    /// Turns any covariances with the known shifts into their weights. Returns the variance that they explain.
    /// </summary>
    [MethodImpl(Hot)]
    public double Explain(Span<double> covariances)
    {
        double explained = Forward(covariances[.._count]);
        for (int i = _count - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = _factor.AsSpan(i * MaxKnown, i);
            double weight = covariances[i] *= _factor[i * MaxKnown + i];
            for (int j = 0; j < row.Length; j++)
                covariances[j] -= weight * row[j];
        }
        return explained;
    }

    // Returns the sum of the squares that result.
    [MethodImpl(Inline)]
    private double Forward(Span<double> vector)
    {
        double squares = 0;
        for (int i = 0; i < vector.Length; i++)
        {
            ReadOnlySpan<double> row = _factor.AsSpan(i * MaxKnown, i);
            double rest = vector[i];
            for (int j = 0; j < row.Length; j++)
                rest -= row[j] * vector[j];
            vector[i] = rest *= _factor[i * MaxKnown + i];
            squares += rest * rest;
        }
        return squares;
    }
}
