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
/// Baarda's statistics for each observation, from the a priori standard deviations. An observation that has lost
/// weight, to a loss or by rejection, is tested against what the others predict, which is the same test at full
/// weight.
/// </summary>
internal sealed class ObservationTests
{
    /// <summary>Below this the others cannot check an observation, and its statistic would be rounding error.</summary>
    public const double MinRedundancy = 1e-7;

    // Baarda's choices.
    private const double DefaultSignificance = 0.001;
    private const double Power = 0.8;

    private readonly Adjustment _adjustment;
    private readonly double _significance;
    private readonly double _noncentrality;

    public ObservationTests(Adjustment adjustment, SelectedInverse inverse)
    {
        _adjustment = adjustment;
        _significance = adjustment.Settings.Significance ?? DefaultSignificance;
        Critical = Normal.InvCDF(0, 1, 1 - _significance / 2);
        _noncentrality = Critical + Normal.InvCDF(0, 1, Power);

        Redundancy = NaNForEachObservation();
        Standardised = NaNForEachObservation();
        Detectable = NaNForEachObservation();
        foreach (ObservedBatch batch in adjustment.Batches)
            Test(batch, inverse);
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

    public double SizeOf(int observation) => Math.Abs(Standardised[observation]);

    public bool Fails(int observation) => SizeOf(observation) > Critical;

    public bool FailsJointly(int observation) => Joint.GetValueOrDefault(observation) is { Passed: false };

    // A correlated term's numbers end with it.
    private static Matrix<double> CholeskyFactorOf(TermBatch batch, int term)
    {
        int rows = batch.Kind.Rows;
        int end = (term + 1) * batch.Kind.DataLength;
        return Matrix<double>.Build.DenseOfRowMajor(rows, rows, batch.Data[(end - rows * rows)..end]);
    }

    private double[] NaNForEachObservation() => [.. Enumerable.Repeat(double.NaN, _adjustment.Observations.Length)];

    [MethodImpl(Hot)]
    private void Test(ObservedBatch batch, SelectedInverse inverse)
    {
        ResidualKind kind = batch.Terms.Kind;
        int rows = kind.Rows;
        int width = kind.Width;
        var covariance = new double[width * width];
        using var terms = new TermReader(batch.Terms, _adjustment.Variables.Offset, _adjustment.X, withJacobians: true);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                ReadOnlySpan<int> variables = terms.Variables.Slice(term * kind.Arity, kind.Arity);
                Span<double> jacobian = terms.Jacobians.Slice(term * rows * width, rows * width);
                if (rows == 1)
                {
                    TestSingle(
                        batch.Observations[terms.First + term],
                        inverse.VarianceOf(jacobian, variables, kind.Sizes)
                    );
                }
                else
                {
                    inverse.Gather(variables, kind.Sizes, width, covariance);
                    TestGroup(
                        batch,
                        terms.First + term,
                        jacobian,
                        terms.Residuals.Slice(term * rows, rows),
                        covariance
                    );
                }
            }
        }
    }

    private void TestSingle(int index, double adjustedVariance)
    {
        double redundancy = Math.Clamp(1 - _adjustment.LossWeightOf(index) * adjustedVariance, 0, 1);
        Redundancy[index] = redundancy;
        if (redundancy < MinRedundancy)
            return;

        // The spread, in sigmas, of the observation less what the others predict.
        double sigma = _adjustment.SigmaOf(index);
        double inflation = _adjustment.Observations[index].Sigma / sigma;
        double spread = Math.Sqrt(1 + adjustedVariance * inflation * inflation / redundancy);
        Standardised[index] = _adjustment.Residuals[index] / (sigma * redundancy * spread);
        Detectable[index] = _noncentrality * sigma * spread;
    }

    // In whitened terms the redundancy matrix is I − A Q Aᵀ. The group's Cholesky factor leads back to its members.
    private void TestGroup(
        ObservedBatch batch,
        int term,
        Span<double> jacobian,
        Span<double> residuals,
        double[] covariance
    )
    {
        int rows = residuals.Length;
        int width = jacobian.Length / rows;
        int[] members = batch.Observations[(term * rows)..((term + 1) * rows)];
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> design = build.DenseOfRowMajor(rows, width, jacobian.ToArray());
        Matrix<double> adjustedCovariance = design * build.Dense(width, width, covariance).TransposeAndMultiply(design);
        Matrix<double> redundancy =
            build.DenseIdentity(rows) - _adjustment.LossWeightOf(members[0]) * adjustedCovariance;
        Matrix<double> residualCovariance = redundancy * (redundancy + adjustedCovariance);
        Vector<double> whitened = CreateVector.Dense(residuals.ToArray());
        JointTest? joint = TestJointly(whitened, residualCovariance);

        Matrix<double> factor = CholeskyFactorOf(batch.Terms, term);
        Matrix<double> whitening = factor.Inverse();
        Vector<double> redundancyNumbers = (factor * redundancy * whitening).Diagonal();
        Vector<double> weighted = whitening.TransposeThisAndMultiply(whitened);
        Vector<double> variances = whitening.TransposeThisAndMultiply(residualCovariance * whitening).Diagonal();
        foreach (var (k, member) in members.Index())
        {
            Redundancy[member] = redundancyNumbers[k];
            if (joint is not null)
                Joint[member] = joint;
            if (variances[k] < MinRedundancy || _adjustment.IsRejected(member))
                continue;
            Standardised[member] = weighted[k] / Math.Sqrt(variances[k]);
            Detectable[member] = _noncentrality * _adjustment.SigmaOf(member) / Math.Sqrt(variances[k]);
        }
    }

    // Null if nothing checks the group in any direction.
    private JointTest? TestJointly(Vector<double> whitened, Matrix<double> covariance)
    {
        var eigen = ((covariance + covariance.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        int[] checkable = [.. Enumerable.Range(0, whitened.Count).Where(k => eigen.D[k, k] > MinRedundancy)];
        if (checkable.Length == 0)
            return null;
        Vector<double> components = eigen.EigenVectors.TransposeThisAndMultiply(whitened);
        double statistic = checkable.Sum(k => components[k] * components[k] / eigen.D[k, k]);
        double critical = GlobalTest.Quantile(checkable.Length, 1 - _significance);
        return new JointTest(statistic, checkable.Length, statistic <= critical);
    }
}
