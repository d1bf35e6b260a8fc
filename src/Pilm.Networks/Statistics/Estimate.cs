using Pilm.Networks.Statistics;

namespace Pilm.Networks;

/// <summary>What an adjustment has found for one <see cref="FurtherUnknown"/>.</summary>
public sealed class Estimate
{
    private const double Ppm = 1e-6;

    private Estimate(Adjustment adjustment, Calibration calibration, int unknown, int variable)
    {
        ShownUnit unit = (calibration.Sort, unknown) switch
        {
            (_, Calibration.Constant) => adjustment.Network.ResultUnit,
            (_, Calibration.Scale) => new ShownUnit(Ppm, "ppm"),
            (Readings.Vectors, _) => new ShownUnit(Angles.Arcsecond, "arcsec"),
            _ => new ShownUnit(1, ""),
        };
        Name = calibration.NameOf(unknown);
        Instrument = calibration.Instrument == "" ? null : calibration.Instrument;
        Unit = unit.Symbol;
        double value = calibration.Applied + adjustment.X[adjustment.Variables.Offset[variable]];
        Value = adjustment.Network.Rules.IsPlan ? null : value / unit.Size;
        Sigma = adjustment.Precision?.SigmaOf(variable) / unit.Size;
    }

    /// <summary>
    /// <c>constant</c>, <c>scale</c>, <c>range-bias</c>, <c>range-scale</c>, <c>refraction</c>, <c>gnss-scale</c>, or
    /// <c>gnss-rotation-x</c>, <c>-y</c> or <c>-z</c>.
    /// </summary>
    public string Name { get; }

    /// <summary>Null if the input names none, or the unknown belongs to none.</summary>
    public string? Instrument { get; }

    /// <summary><c>m</c>, <c>ppm</c> or <c>arcsec</c>. It is empty for the refraction.</summary>
    public string Unit { get; }

    /// <summary>The error that the readings have, and not its correction. Null in a plan.</summary>
    public double? Value { get; }

    /// <summary>Its standard deviation. Null if the result has no precision.</summary>
    public double? Sigma { get; }

    internal static Estimate[] AllOf(Adjustment adjustment) =>
        [
            .. adjustment
                .Network.Calibrations.Zip(adjustment.Variables.OfCalibrations)
                .SelectMany(
                    each => Enumerable.Range(0, each.First.Starts.Length).Where(each.First.Estimates),
                    (each, unknown) => new Estimate(adjustment, each.First, unknown, each.Second + unknown)
                ),
        ];
}
