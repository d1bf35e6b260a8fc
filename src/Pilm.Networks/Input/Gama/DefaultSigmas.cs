using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>The standard deviations of observations that state none, in the units of the file.</summary>
internal sealed class DefaultSigmas
{
    private const double Millimetre = 1e-3;

    private readonly Dictionary<ObservationKind, double?> _ofAngles;
    private readonly double[] _ofDistances;
    private readonly double _referenceSigma;

    /// <param name="parent">A <c>points-observations</c> element.</param>
    /// <param name="referenceSigma">That of a kilometre of levelling.</param>
    public DefaultSigmas(Element parent, double referenceSigma)
    {
        _referenceSigma = referenceSigma;
        _ofAngles = new()
        {
            [ObservationKind.Direction] = parent.Number("direction-stdev"),
            [ObservationKind.Angle] = parent.Number("angle-stdev"),
            [ObservationKind.Azimuth] = parent.Number("azimuth-stdev"),
            [ObservationKind.Zenith] = parent.Number("zenith-angle-stdev"),
        };
        string[] parts = parent.Text("distance-stdev")?.Split(' ') ?? [];
        _ofDistances = Array.ConvertAll(parts, part => parent.Parse(part, "distance-stdev"));
        if (_ofDistances.Length > 3)
            parent.Problem("distance-stdev takes at most three numbers.");
        parent.Finish();
    }

    /// <summary>
    /// Standard deviations are in millimetres, cc or arcseconds, as the value's own spelling decides.
    /// </summary>
    public static double UnitFor(Unit unitOfValue) =>
        unitOfValue switch
        {
            Unit.Metre => Millimetre,
            Unit.Gon => Angles.CentesimalSecond,
            Unit.Degree => Angles.Arcsecond,
        };

    /// <summary>NaN where the file gives no default.</summary>
    public double Of(ObservationKind kind, double value) =>
        kind.IsDistance ? OfDistance(value) : _ofAngles.GetValueOrDefault(kind) ?? double.NaN;

    public double OfLevelling(double? kilometres) => _referenceSigma * Math.Sqrt(kilometres ?? double.NaN);

    private double OfDistance(double metres) =>
        _ofDistances switch
        {
            [double constant] => constant,
            [double constant, double perKilometre] => constant + perKilometre * metres / 1000,
            [double constant, double factor, double power] => constant + factor * Math.Pow(metres / 1000, power),
            _ => double.NaN,
        };
}
