using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>
/// The statistics of one correlated group. In whitened terms its redundancy matrix is R = I − w A Q Aᵀ, for the share w
/// of its weight that it has kept. Its Cholesky factor L leads back to its members.
/// </summary>
internal readonly ref struct GroupTest
{
    private readonly int _size;
    private readonly ReadOnlySpan<double> _factor;
    private readonly ReadOnlySpan<double> _residuals;

    // L⁻¹, and R and the covariance of the residuals times that.
    private readonly double[] _whitening;
    private readonly double[] _redundancyAlong;
    private readonly double[] _covarianceAlong;
    private readonly double[] _covariance;

    /// <param name="factor">L, by rows.</param>
    /// <param name="residuals">Whitened.</param>
    /// <param name="hat">A Q Aᵀ.</param>
    /// <param name="weight">w.</param>
    [MethodImpl(Hot)]
    public GroupTest(ReadOnlySpan<double> factor, ReadOnlySpan<double> residuals, double[] hat, double weight)
    {
        _size = residuals.Length;
        _factor = factor;
        _residuals = residuals;
        _whitening = Identity(_size);
        double[] redundancy = Vector.Axpy(-weight, hat, _whitening);
        Whitening.Apply(factor, _size, _whitening);
        _redundancyAlong = Times(redundancy, _whitening);
        _covariance = weight == 1 ? redundancy : Times(redundancy, Vector.Sum(redundancy, hat));
        _covarianceAlong = weight == 1 ? _redundancyAlong : Times(_covariance, _whitening);
    }

    /// <summary>The test statistic of all members together, and in how many directions anything checks them.</summary>
    public (double Statistic, int Degrees) Jointly() =>
        Whitening.WeighSingular(_covariance, _residuals, ObservationTests.MinRedundancy);

    /// <summary>A member's redundancy number, what its test weighs up, and the variance of that.</summary>
    [MethodImpl(Hot)]
    public (double Redundancy, double Weighted, double Variance) Of(int member)
    {
        double redundancy = 0;
        for (int k = 0; k <= member; k++)
            redundancy += _factor[member * _size + k] * _redundancyAlong[k * _size + member];

        double weighted = 0;
        double variance = 0;
        for (int k = member; k < _size; k++)
        {
            weighted += _whitening[k * _size + member] * _residuals[k];
            variance += _whitening[k * _size + member] * _covarianceAlong[k * _size + member];
        }
        return (redundancy, weighted, variance);
    }

    private static double[] Identity(int size)
    {
        var identity = new double[size * size];
        for (int k = 0; k < size; k++)
            identity[k * size + k] = 1;
        return identity;
    }

    private double[] Times(double[] left, double[] right) =>
        DenseProduct.Of(new DenseBlock(left, _size, _size), new DenseBlock(right, _size, _size));
}
