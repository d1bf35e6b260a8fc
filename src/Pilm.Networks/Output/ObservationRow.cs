using System.Runtime.CompilerServices;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>
/// The figures of one observation, in its own unit, for residuals.csv and the public API alike. A figure that it lacks
/// is NaN.
/// </summary>
internal readonly struct ObservationRow
{
    [MethodImpl(Inline)]
    public ObservationRow(Adjustment adjustment, int index)
    {
        ref readonly Observation observation = ref adjustment.Network.Observations[index];
        double unit = adjustment.Network.ShownFor(observation.Unit).Size;
        bool isPlan = adjustment.Network.Rules.IsPlan;
        double residual = isPlan ? double.NaN : adjustment.Residuals[index];
        double sigma = adjustment.SigmaOf(index);
        Value = observation.Value / unit;
        Sigma = sigma / unit;
        Adjusted = (observation.Value + residual) / unit;
        Residual = residual / unit;
        Normalised = residual / sigma;

        ObservationTests? tests = adjustment.Tests;
        Redundancy = tests?.RedundancyOf(index) ?? double.NaN;
        Standardised = isPlan ? double.NaN : tests?.Standardised[index] ?? double.NaN;
        Detectable = tests?.DetectableOf(index) / unit ?? double.NaN;
        Joint = isPlan ? null : tests?.JointOf(index);
        Weight = WeightOf(adjustment, index);
        Status = adjustment.StatusOf(index);
    }

    public double Value { get; }

    public double Sigma { get; }

    public double Adjusted { get; }

    public double Residual { get; }

    public double Normalised { get; }

    public double Redundancy { get; }

    public double Standardised { get; }

    public double Detectable { get; }

    public JointTest? Joint { get; }

    public double Weight { get; }

    public ObservationStatus Status { get; }

    [MethodImpl(Inline)]
    private static double WeightOf(Adjustment adjustment, int index)
    {
        if (adjustment.Observations[index].Use != Use.Observed)
            return double.NaN;
        return adjustment.IsRejected(index) ? 0 : adjustment.LossWeightOf(index);
    }
}
