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

    // By the degrees of freedom, and zero until one is needed.
    private readonly double[] _jointLimits = [];

    // See NetworkCofactors.OfObservations. The redundancies and detectable errors follow from them when asked for.
    private readonly double[] _adjustedVariances;

    // For each observation, or empty if none is correlated.
    private readonly JointTest?[] _joint = [];
    private readonly double[] _redundancyInGroup = [];
    private readonly double[] _detectableInGroup = [];

    public ObservationTests(Adjustment adjustment, NetworkCofactors cofactors)
    {
        _adjustment = adjustment;
        long count = adjustment.Fit.Count + adjustment.Reweighting.Rejected.Count;
        double shareOfChance = Math.Min(UsualSignificance, ChanceOfFalseAlarm / count);
        _significance = adjustment.Settings.Significance ?? adjustment.Network.Rules.Significance ?? shareOfChance;
        Critical = CriticalValue(_significance);
        _noncentrality = Critical + Normal.InvCDF(0, 1, Power);

        _adjustedVariances = cofactors.OfObservations;
        Standardised = NaNForEachObservation();
        Ranges.For(_adjustedVariances.Length, adjustment.Threads, TestSingles);
        if (cofactors.OfGroups.Count == 0)
            return;
        _joint = new JointTest?[adjustment.Observations.Length];
        _jointLimits = new double[1 + adjustment.Batches.Max(batch => batch.Terms.Kind.Rows)];
        _redundancyInGroup = NaNForEachObservation();
        _detectableInGroup = NaNForEachObservation();
        foreach (ObservedBatch batch in adjustment.Batches.Where(batch => batch.Terms.Kind.Rows > 1))
            TestGroups(batch, cofactors.OfGroups);
    }

    /// <summary>The size beyond which a standardised residual fails.</summary>
    public double Critical { get; }

    /// <summary>NaN where nothing checks the observation.</summary>
    public double[] Standardised { get; }

    public static double CriticalValue(double significance) => -Normal.InvCDF(0, 1, significance / 2);

    /// <summary>The share of an observation's own error that shows in its residual.</summary>
    [MethodImpl(Inline)]
    public double RedundancyOf(int index) =>
        IsInGroup(index)
            ? _redundancyInGroup[index]
            : Math.Clamp(1 - _adjustment.LossWeightOf(index) * _adjustedVariances[index], 0, 1);

    /// <summary>The smallest error that the test finds four times in five, in metres or radians.</summary>
    [MethodImpl(Inline)]
    public double DetectableOf(int index)
    {
        if (IsInGroup(index))
            return _detectableInGroup[index];
        double sigma = _adjustment.SigmaOf(index);
        return _noncentrality * sigma * SpreadOf(index, sigma, RedundancyOf(index));
    }

    public double SizeOf(int observation) => Math.Abs(Standardised[observation]);

    public bool Fails(int observation) => SizeOf(observation) > Critical;

    /// <summary>The test of the observation's correlated group, if it has one and anything checks that.</summary>
    public JointTest? JointOf(int observation) => _joint.Length == 0 ? null : _joint[observation];

    public bool FailsJointly(int observation) => JointOf(observation) is { Passed: false };

    private double[] NaNForEachObservation() =>
        Model.Vector.Filled(_adjustment.Observations.Length, double.NaN, _adjustment.Threads);

    [MethodImpl(Inline)]
    private bool IsInGroup(int index) => _joint.Length > 0 && double.IsNaN(_adjustedVariances[index]);

    // In sigmas, of the observation less what the others predict. NaN if they cannot check it.
    [MethodImpl(Inline)]
    private double SpreadOf(int index, double sigma, double redundancy)
    {
        double inflation = _adjustment.Observations[index].Sigma / sigma;
        return redundancy >= MinRedundancy
            ? Math.Sqrt(1 + _adjustedVariances[index] * inflation * inflation / redundancy)
            : double.NaN;
    }

    [MethodImpl(Hot)]
    private void TestSingles(int first, int end)
    {
        double[] residuals = _adjustment.Residuals;
        for (int index = first; index < end; index++)
        {
            double sigma = _adjustment.SigmaOf(index);
            double redundancy = RedundancyOf(index);
            Standardised[index] = residuals[index] / (sigma * redundancy * SpreadOf(index, sigma, redundancy));
        }
    }

    private void TestGroups(ObservedBatch batch, Dictionary<int, double[]> adjustedCovariances)
    {
        int threads = _adjustment.Threads;
        double[] residuals = TermReader.ResidualsOf(batch.Terms, _adjustment.Variables.Offset, _adjustment.X, threads);
        Ranges.For(batch.Terms.Count, threads, (first, end) =>
            TestGroups(batch, first..end, residuals, adjustedCovariances)
        );
    }

    private void TestGroups(
        ObservedBatch batch,
        Range terms,
        double[] residuals,
        Dictionary<int, double[]> adjustedCovariances
    )
    {
        int rows = batch.Terms.Kind.Rows;
        for (int term = terms.Start.Value; term < terms.End.Value; term++)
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
            (_redundancyInGroup[member], double weighted, double variance) = test.Of(k);
            _joint[member] = joint;
            if (variance < MinRedundancy || _adjustment.IsRejected(member))
                continue;
            Standardised[member] = weighted / Math.Sqrt(variance);
            _detectableInGroup[member] = _noncentrality * _adjustment.SigmaOf(member) / Math.Sqrt(variance);
        }
    }

    private double JointLimit(int degrees)
    {
        if (_jointLimits[degrees] == 0)
            _jointLimits[degrees] = GlobalTest.Quantile(degrees, 1 - _significance);
        return _jointLimits[degrees];
    }
}
