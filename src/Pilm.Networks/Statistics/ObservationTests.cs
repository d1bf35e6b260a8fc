using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Pilm.Api;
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

    public ObservationTests(Adjustment adjustment, NetworkCofactors cofactors)
    {
        _adjustment = adjustment;
        _significance = adjustment.Settings.Significance ?? DefaultSignificance;
        Critical = CriticalValue(adjustment.Settings);
        _noncentrality = Critical + Normal.InvCDF(0, 1, Power);

        Redundancy = NaNForEachObservation();
        Standardised = NaNForEachObservation();
        Detectable = NaNForEachObservation();
        TestEach(cofactors.OfObservations);
        if (cofactors.OfGroups.Count == 0)
            return;
        foreach (ObservedBatch batch in adjustment.Batches.Where(batch => batch.Terms.Kind.Rows > 1))
            TestGroups(batch, cofactors.OfGroups);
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

    public static double CriticalValue(RunSettings settings) =>
        Normal.InvCDF(0, 1, 1 - (settings.Significance ?? DefaultSignificance) / 2);

    public double SizeOf(int observation) => Math.Abs(Standardised[observation]);

    public bool Fails(int observation) => SizeOf(observation) > Critical;

    public bool FailsJointly(int observation) =>
        Joint.Count > 0 && Joint.GetValueOrDefault(observation) is { Passed: false };

    // A correlated term's numbers end with it.
    private static Matrix<double> CholeskyFactorOf(TermBatch batch, int term)
    {
        int rows = batch.Kind.Rows;
        int end = (term + 1) * batch.Kind.DataLength;
        return Matrix<double>.Build.DenseOfRowMajor(rows, rows, batch.Data[(end - rows * rows)..end]);
    }

    private double[] NaNForEachObservation() => Model.Vector.Filled(_adjustment.Observations.Length, double.NaN);

    [MethodImpl(Hot)]
    private void TestEach(double[] adjustedVariances)
    {
        for (int index = 0; index < adjustedVariances.Length; index++)
        {
            if (!double.IsNaN(adjustedVariances[index]))
                TestSingle(index, adjustedVariances[index]);
        }
    }

    private void TestGroups(ObservedBatch batch, SortedDictionary<int, double[]> adjustedCovariances)
    {
        int rows = batch.Terms.Kind.Rows;
        double[] residuals = TermReader.ResidualsOf(batch.Terms, _adjustment.Variables.Offset, _adjustment.X);
        for (int term = 0; term < batch.Terms.Count; term++)
        {
            int first = term * rows;
            TestGroup(batch, term, residuals[first..(first + rows)], adjustedCovariances[batch.Observations[first]]);
        }
    }

    [MethodImpl(Hot)]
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
    private void TestGroup(ObservedBatch batch, int term, double[] residuals, double[] hat)
    {
        int rows = residuals.Length;
        int[] members = batch.Observations[(term * rows)..((term + 1) * rows)];
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> adjustedCovariance = build.Dense(rows, rows, hat);
        Matrix<double> redundancy =
            build.DenseIdentity(rows) - _adjustment.LossWeightOf(members[0]) * adjustedCovariance;
        Matrix<double> residualCovariance = redundancy * (redundancy + adjustedCovariance);
        Vector<double> whitened = CreateVector.Dense(residuals);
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
