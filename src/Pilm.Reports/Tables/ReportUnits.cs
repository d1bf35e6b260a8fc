using Pilm.Networks;

namespace Pilm.Reports.Tables;

/// <summary>The forms of a network's figures: in the units of its input, and as fine as it was measured.</summary>
internal sealed class ReportUnits
{
    // Enough for a median, and for a majority.
    private const int SampledRows = 1000;

    // In metres. Lengths that are measured so well get the usual decimals, and others more or fewer.
    private const double UsualSigma = 0.001;
    private const double CoarseSigma = 0.05;
    private const int MaxExtraDecimals = 3;

    private const double Millimetre = 0.001;
    private const double Milligon = Angles.Gon / 1000;

    private readonly NumberForm[] _values;
    private readonly NumberForm[] _errors;

    public ReportUnits(Network network)
    {
        int stride = 1 + network.Observations.Length / SampledRows;
        List<Observation> sample = [];
        for (int row = 0; row < network.Observations.Length; row += stride)
            sample.Add(network.Observations[row]);

        var (size, symbol) = network.ResultUnit;
        int extra = ExtraDecimals(sample);
        Length = new NumberForm(size, 4 + extra, symbol);
        SmallLength = network.ResultUnit == ShownUnit.Metre ? new NumberForm(Millimetre, 1 + extra, "mm") : Length;
        NumberForm degrees = AreSexagesimal(sample)
            ? new NumberForm(Angles.Arcsecond, Decimals: 2) { IsSexagesimal = true }
            : new NumberForm(Angles.Degree, Decimals: 6, "°");
        _values = [Length, degrees, new NumberForm(Angles.Gon, Decimals: 5, "gon"), Place];
        _errors =
        [
            SmallLength,
            new NumberForm(Angles.Arcsecond, Decimals: 2, "″"),
            new NumberForm(Milligon, Decimals: 2, "mgon"),
            new NumberForm(Angles.Arcsecond, Decimals: 5, "″"),
        ];
    }

    /// <summary>A latitude or a longitude, to a tenth of a millimetre.</summary>
    public static NumberForm Place { get; } = new(Angles.Degree, Decimals: 9, "°");

    public NumberForm Length { get; }

    /// <summary>For a standard deviation, a residual or a shift.</summary>
    public NumberForm SmallLength { get; }

    /// <summary>For the values of observations, by <see cref="SortOf"/>.</summary>
    public NumberForm[] Values => _values;

    /// <summary>Likewise for their standard deviations and residuals.</summary>
    public NumberForm[] Errors => _errors;

    /// <summary>The number of its unit, or the one after those for a latitude or a longitude.</summary>
    public static int SortOf(in Observation observation) =>
        observation.Unit != Unit.Metre && observation.PointCount == 1 ? (int)Unit.Gon + 1 : (int)observation.Unit;

    private static int ExtraDecimals(List<Observation> sample)
    {
        List<double> sigmas = [];
        foreach (Observation row in sample)
        {
            if (row is { Unit: Unit.Metre, Use: Use.Observed, PointCount: > 1 })
                sigmas.Add(row.Sigma);
        }
        double usual = sigmas.Count == 0 ? UsualSigma : Robust.Median(sigmas);
        return usual >= CoarseSigma
            ? -1
            : (int)Math.Clamp(Math.Ceiling(Math.Log10(UsualSigma / usual)), 0, MaxExtraDecimals);
    }

    // An angle that was written with seconds is a round number of them, and seldom of decimal degrees.
    private static bool AreSexagesimal(List<Observation> sample)
    {
        int lead = 0;
        foreach (Observation row in sample)
        {
            if (SortOf(row) != (int)Unit.Degree)
                continue;
            if (!IsWhole(row.Value / Angles.Arcsecond * 1e5))
                lead--;
            else if (!IsWhole(row.Value / Angles.Degree * 1e8))
                lead++;
        }
        return lead > 0;

        static bool IsWhole(double number) => Math.Abs(number - Math.Round(number)) < 1e-3;
    }
}
