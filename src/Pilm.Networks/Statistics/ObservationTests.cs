using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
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

    /// <summary>Baarda's choice, for an observation that is tested alone.</summary>
    public const double UsualSignificance = 0.001;

    // Baarda's choice too.
    private const double Power = 0.8;

    // By default, the chance that any observation of a sound network fails, however many there are.
    private const double ChanceOfFalseAlarm = 0.01;

    private readonly Adjustment _adjustment;
    private readonly double _significance;
    private readonly double _noncentrality;
    private readonly Dictionary<int, double> _jointLimits = [];

    // For each observation, or empty if none is correlated.
    private readonly JointTest?[] _joint = [];

    public ObservationTests(Adjustment adjustment, NetworkCofactors cofactors)
    {
        _adjustment = adjustment;
        long count = adjustment.Fit.Count + adjustment.Reweighting.Rejected.Count;
        double shareOfChance = Math.Min(UsualSignificance, ChanceOfFalseAlarm / count);
        _significance = adjustment.Settings.Significance ?? adjustment.Network.Rules.Significance ?? shareOfChance;
        Critical = CriticalValue(_significance);
        _noncentrality = Critical + Normal.InvCDF(0, 1, Power);

        Redundancy = NaNForEachObservation();
        Standardised = NaNForEachObservation();
        Detectable = NaNForEachObservation();
        TestEach(cofactors.OfObservations);
        if (cofactors.OfGroups.Count == 0)
            return;
        _joint = new JointTest?[adjustment.Observations.Length];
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

    public static double CriticalValue(double significance) => -Normal.InvCDF(0, 1, significance / 2);

    public double SizeOf(int observation) => Math.Abs(Standardised[observation]);

    public bool Fails(int observation) => SizeOf(observation) > Critical;

    /// <summary>The test of the observation's correlated group, if it has one and anything checks that.</summary>
    public JointTest? JointOf(int observation) => _joint.Length == 0 ? null : _joint[observation];

    public bool FailsJointly(int observation) => JointOf(observation) is { Passed: false };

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

    private void TestGroups(ObservedBatch batch, SortedDictionary<int, double[]> adjustedCovariances)
    {
        int rows = batch.Terms.Kind.Rows;
        double[] residuals = TermReader.ResidualsOf(batch.Terms, _adjustment.Variables.Offset, _adjustment.X);
        for (int term = 0; term < batch.Terms.Count; term++)
        {
            ReadOnlySpan<int> members = batch.Observations.AsSpan(term * rows, rows);

            // A correlated term's numbers end with its Cholesky factor.
            int end = (term + 1) * batch.Terms.Kind.DataLength;
            var test = new GroupTest(
                batch.Terms.Data.AsSpan((end - rows * rows)..end),
                residuals.AsSpan(term * rows, rows),
                adjustedCovariances[members[0]],
                _adjustment.LossWeightOf(members[0])
            );
            Record(test, members);
        }
    }

    [MethodImpl(Hot)]
    private void Record(in GroupTest test, ReadOnlySpan<int> members)
    {
        var (statistic, degrees) = test.Jointly();
        JointTest? joint = degrees == 0 ? null : new JointTest(statistic, degrees, statistic <= JointLimit(degrees));
        for (int k = 0; k < members.Length; k++)
        {
            int member = members[k];
            (Redundancy[member], double weighted, double variance) = test.Of(k);
            _joint[member] = joint;
            if (variance < MinRedundancy || _adjustment.IsRejected(member))
                continue;
            Standardised[member] = weighted / Math.Sqrt(variance);
            Detectable[member] = _noncentrality * _adjustment.SigmaOf(member) / Math.Sqrt(variance);
        }
    }

    private double JointLimit(int degrees)
    {
        if (!_jointLimits.TryGetValue(degrees, out double limit))
            _jointLimits[degrees] = limit = GlobalTest.Quantile(degrees, 1 - _significance);
        return limit;
    }
}
