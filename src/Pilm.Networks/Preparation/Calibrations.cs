using Pilm.Networks.Modelling;

namespace Pilm.Networks.Preparation;

/// <summary>Gives a network the further unknowns that the user or its input asks for.</summary>
internal sealed class Calibrations(Network network, PreparationOptions options)
{
    // A plumb line will be restated as a vector, which no receiver has measured.
    private readonly int _vectorRows = RowsOf(network, Readings.Vectors).Count();

    /// <summary>Null unless any is asked for.</summary>
    public static Calibrations? For(Network network, PreparationOptions options) =>
        options.Unknowns.Length + network.Rules.Unknowns.Length > 0
        || options.EstimateRangeBias
        || options.EstimateRangeScale
            ? new Calibrations(network, options)
            : null;

    /// <summary>Refuses the first unknown that can move.</summary>
    public static void RequireDetermined(NetworkVariables variables, bool[] moves)
    {
        foreach (var (calibration, first) in variables.Network.Calibrations.Zip(variables.OfCalibrations))
        {
            int unknown = moves.AsSpan(first, calibration.Starts.Length).IndexOf(true);
            if (unknown < 0)
                continue;
            string owner = calibration.Instrument == "" ? "" : $" of {UserText.Quote(calibration.Instrument)}";
            throw new InputException(
                calibration.Sort switch
                {
                    Readings.Ranges => $"The ranges{owner} cannot determine their own bias or scale here. "
                        + "That takes more ranges, and for the scale at least two fixed points.",
                    Readings.Distances => $"The distances{owner} cannot determine their own "
                        + $"{calibration.NameOf(unknown)} here. That takes lines of different lengths that other "
                        + "observations check, and for the scale at least two fixed points.",
                    Readings.Zeniths => "The zenith angles cannot determine the refraction here. "
                        + "That takes sights both ways, or between known heights.",
                    _ => "The GNSS vectors cannot determine their own scale or rotation here. That takes two fixed "
                        + "points, and for all three rotations three known heights.",
                }
            );
        }
    }

    /// <summary>Before the starting values, since a radio's bias may exceed its ranges.</summary>
    public void AddRanges()
    {
        bool isCommon = options.EstimateRangeBias || options.EstimateRangeScale;
        double[] starts =
        [
            Start(options.EstimateRangeBias || Wants(FurtherUnknown.Constant)),
            Start(options.EstimateRangeScale || Wants(FurtherUnknown.Scale)),
        ];
        Add(Readings.Ranges, starts, isOfInstrument: !isCommon);
        if (isCommon && !network.IsCalibrated)
            throw new InputException("A range bias or scale needs observations of the kind range.");
    }

    /// <summary>After them. The other errors are too small to matter there.</summary>
    /// <param name="refraction">The coefficient that the network has.</param>
    public void AddOthers(double refraction)
    {
        Add(Readings.Distances, [Start(Wants(FurtherUnknown.Constant)), Start(Wants(FurtherUnknown.Scale))], true);
        Add(Readings.Zeniths, [double.NaN, double.NaN, Start(Wants(FurtherUnknown.Refraction))], false, refraction);
        double tilt = Start(Wants(FurtherUnknown.GnssRotation) && network.HasHeight);
        double turn = Start(Wants(FurtherUnknown.GnssRotation) || Wants(FurtherUnknown.GnssAzimuth));
        if (network.HasPlane && _vectorRows > 0)
            Add(Readings.Vectors, [double.NaN, Start(Wants(FurtherUnknown.GnssScale)), tilt, tilt, turn], false);
        if (Has(Readings.Vectors) && RowsOf(network, Readings.Vectors).Count() > _vectorRows)
            throw new InputException("GNSS vectors cannot be turned or scaled in a network that has plumb lines.");

        foreach (FurtherUnknown unknown in options.Unknowns)
        {
            string? lacking = unknown switch
            {
                FurtherUnknown.Constant or FurtherUnknown.Scale => Has(Readings.Distances) || Has(Readings.Ranges)
                    ? null
                    : "distances or ranges",
                FurtherUnknown.Refraction => Has(Readings.Zeniths) ? null : "zenith angles",
                _ => Has(Readings.Vectors) ? null : "GNSS vectors",
            };
            if (lacking is not null)
                throw new InputException($"The unknown {Names.Of(unknown)} needs {lacking}, and none are in use.");
        }
    }

    private static double Start(bool isEstimated) => isEstimated ? 0 : double.NaN;

    private static IEnumerable<Observation> RowsOf(Network network, Readings sort) =>
        network.Observations.Where(row => Calibration.SortOf(row.Kind) == sort);

    public bool Wants(FurtherUnknown unknown) =>
        Array.IndexOf(options.Unknowns, unknown) >= 0 || Array.IndexOf(network.Rules.Unknowns, unknown) >= 0;

    private bool Has(Readings sort) => Array.Exists(network.Calibrations, calibration => calibration.Sort == sort);

    private void Add(Readings sort, double[] starts, bool isOfInstrument, double applied = 0)
    {
        if (Array.TrueForAll(starts, double.IsNaN))
            return;
        IEnumerable<Calibration> added = RowsOf(network, sort)
            .Where(row => row.Use == Use.Observed || (sort == Readings.Ranges && row.IsInUse))
            .Select(row => isOfInstrument ? InstrumentUse.NameFor(row, network.Instruments) : "")
            .Distinct()
            .Order(StringComparer.Ordinal)
            .Select(name => new Calibration(sort, name, starts) { Applied = applied });
        network.Calibrations = [.. network.Calibrations, .. added];
    }
}
