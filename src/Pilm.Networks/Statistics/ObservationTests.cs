using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>The joint test of a correlated group: chi-square distributed if none of its members is wrong.</summary>
internal sealed record JointTest(double Statistic, int Degrees, bool Passed);

/// <summary>
/// Baarda's statistics for each observation, from the a priori standard deviations. An observation that has lost weight,
/// to a loss or by rejection, is tested against what the others predict, which is the same test at full weight.
/// </summary>
internal sealed class ObservationTests
{
    private const double Power = 0.8;

    /// <summary>Below this the others cannot check an observation, and its statistic would be rounding error.</summary>
    public const double LeastRedundancy = 1e-7;

    private readonly Adjustment _adjustment;
    private readonly double _significance,
        _noncentrality;

    public ObservationTests(Adjustment adjustment, SelectedInverse inverse)
    {
        (_adjustment, _significance) = (adjustment, adjustment.Settings.Significance ?? 0.001);
        Critical = Normal.InvCDF(0, 1, 1 - _significance / 2);
        _noncentrality = Critical + Normal.InvCDF(0, 1, Power);
        (Redundancy, Standardised, Detectable) = (Unknown(), Unknown(), Unknown());
        foreach (ObservedBatch batch in adjustment.Batches)
            Test(batch, inverse);

        double[] Unknown() => [.. Enumerable.Repeat(double.NaN, adjustment.Observations.Length)];
    }

    /// <summary>The size beyond which a standardised residual fails.</summary>
    public double Critical { get; }

    /// <summary>The share of an observation's own error that shows in its residual.</summary>
    public double[] Redundancy { get; }

    /// <summary>NaN where nothing checks the observation.</summary>
    public double[] Standardised { get; }

    /// <summary>The smallest error that the test finds four times in five, in metres or radians.</summary>
    public double[] Detectable { get; }

    /// <summary>For each member of a correlated group, that group's test.</summary>
    public Dictionary<int, JointTest> Joint { get; } = [];

    public bool Fails(int observation) => Math.Abs(Standardised[observation]) > Critical;

    [MethodImpl(Hot)]
    private void Test(ObservedBatch batch, SelectedInverse inverse)
    {
        int rows = batch.Terms.Kind.Rows,
            width = batch.Terms.Kind.Width,
            arity = batch.Terms.Kind.Arity;
        var covariance = new double[width * width];
        using var terms = new TermReader(batch.Terms, _adjustment.Variables.Offset, _adjustment.X, withJacobians: true);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                ReadOnlySpan<int> variables = terms.Variables.Slice(term * arity, arity);
                Span<double> jacobian = terms.Jacobians.Slice(term * rows * width, rows * width);
                if (rows == 1)
                {
                    TestSingle(
                        batch.Observations[terms.First + term],
                        inverse.VarianceOf(jacobian, variables, batch.Terms.Kind.Sizes)
                    );
                    continue;
                }
                inverse.Gather(variables, batch.Terms.Kind.Sizes, width, covariance);
                TestGroup(batch, terms.First + term, jacobian, terms.Residuals.Slice(term * rows, rows), covariance);
            }
        }
    }

    private void TestSingle(int index, double adjustedVariance)
    {
        double sigma = _adjustment.SigmaOf(index),
            inflation = _adjustment.Observations[index].Sigma / sigma;
        double redundancy = Math.Clamp(1 - (_adjustment.Weights?[index] ?? 1) * adjustedVariance, 0, 1);
        Redundancy[index] = redundancy;
        if (redundancy < LeastRedundancy)
            return;
        double spread = Math.Sqrt(1 + adjustedVariance * inflation * inflation / redundancy);
        Standardised[index] = _adjustment.Residuals[index] / (sigma * redundancy * spread);
        Detectable[index] = _noncentrality * sigma * spread;
    }

    // In whitened terms the residuals have the covariance M = I − A Q Aᵀ; L, the group's Cholesky factor, leads back to its members.
    private void TestGroup(
        ObservedBatch batch,
        int term,
        Span<double> jacobian,
        Span<double> residuals,
        double[] covariance
    )
    {
        int rows = residuals.Length,
            width = jacobian.Length / rows,
            end = (term + 1) * batch.Terms.Kind.DataLength;
        int[] members = batch.Observations[(term * rows)..((term + 1) * rows)];
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> a = build.DenseOfRowMajor(rows, width, jacobian.ToArray()),
            factor = build.DenseOfRowMajor(rows, rows, batch.Terms.Data[(end - rows * rows)..end]);
        Matrix<double> adjusted = a * build.Dense(width, width, covariance).TransposeAndMultiply(a),
            undo = factor.Inverse();
        double weight = _adjustment.Weights?[members[0]] ?? 1;
        Matrix<double> identity = build.DenseIdentity(rows),
            kept = identity - weight * adjusted,
            spread = kept * (kept + adjusted);
        Vector<double> whitened = CreateVector.Dense(residuals.ToArray()),
            pulls = undo.TransposeThisAndMultiply(whitened);
        Vector<double> shares = (factor * kept * undo).Diagonal(),
            variances = undo.TransposeThisAndMultiply(spread * undo).Diagonal();

        var eigen = ((spread + spread.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Vector<double> along = eigen.EigenVectors.TransposeThisAndMultiply(whitened);
        int[] checkable = [.. Enumerable.Range(0, rows).Where(k => eigen.D[k, k] > LeastRedundancy)];
        double statistic = checkable.Sum(k => along[k] * along[k] / eigen.D[k, k]);
        JointTest? joint =
            checkable.Length == 0
                ? null
                : new(
                    statistic,
                    checkable.Length,
                    statistic <= GlobalTest.Quantile(checkable.Length, 1 - _significance)
                );
        for (int k = 0; k < rows; k++)
        {
            Redundancy[members[k]] = shares[k];
            if (joint is not null)
                Joint[members[k]] = joint;
            if (variances[k] < LeastRedundancy)
                continue;
            bool isRejected = _adjustment.Reweighting.Rejected.Contains(members[k]);
            Standardised[members[k]] = isRejected ? double.NaN : pulls[k] / Math.Sqrt(variances[k]);
            Detectable[members[k]] = isRejected
                ? double.NaN
                : _noncentrality * _adjustment.SigmaOf(members[k]) / Math.Sqrt(variances[k]);
        }
    }
}
