using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>
/// A file's <c>parameters</c>, which start at gama-local's defaults, and the rules that it implies.
/// </summary>
internal sealed class GamaParameters
{
    // gama-local leaves out a point that is less certain than this, in metres.
    private const double MaxPointSigma = 10;

    private double _grossErrorMetres = 1;
    private double _confidence = 0.95;
    private double? _earthRadius;
    private PrecisionScaling _scaling = PrecisionScaling.Always;

    /// <summary>Its <c>sigma-apr</c>.</summary>
    public double ReferenceSigma { get; private set; } = 10;

    public AdjustmentRules Rules =>
        new()
        {
            AllowsUnusedPoints = true,
            KeepsOwnModel = true,
            ChoosesMissingDatum = false,
            AmbiguousPoints = AmbiguousPoints.LeaveOut,
            GrossErrorTest = new GrossErrorTest("tol-abs", _grossErrorMetres, ReferenceSigma),
            MaxPointSigma = MaxPointSigma,
            DatumAdvice = "A free network needs points with adj in upper case.",
            PrecisionScaling = _scaling,
            Confidence = _confidence,
            HasReservations = false,
            LinearisesMarkToMark = true,
            RadiusOfPlumbLines = _earthRadius,
        };

    public void Read(Element element)
    {
        ReferenceSigma = element.Positive("sigma-apr") ?? ReferenceSigma;
        if (element.Positive("tol-abs") is double millimetres)
            _grossErrorMetres = millimetres / 1000;
        bool isAPosteriori = element.Choice("sigma-act", "aposteriori", "apriori") == "aposteriori";
        _scaling = isAPosteriori ? PrecisionScaling.Always : PrecisionScaling.Never;
        _confidence = element.Positive("conf-pr") ?? _confidence;
        if (_confidence >= 1)
            element.Problem("conf-pr must be less than 1.");

        string? latitude = element.Text("latitude");
        string? ellipsoid = element.Text("ellipsoid");
        if (latitude is not null || ellipsoid is not null)
            _earthRadius = ReadEllipsoid(element, ellipsoid).MeanRadius(ReadLatitude(element, latitude));
        element.Finish(
            "algorithm",
            "cov-band",
            "angular",
            "angles",
            "language",
            "encoding",
            "update-constrained-coordinates"
        );
    }

    private static double ReadLatitude(Element element, string? text) =>
        text is null ? Math.PI / 4 : GamaObservations.AngleOf(element, text, "latitude").Radians;

    // Only the radius is used, and no two of gama-local's ellipsoids differ in that by a thousandth.
    private static Ellipsoid ReadEllipsoid(Element element, string? name)
    {
        Ellipsoid? named = Ellipsoid.Named(name ?? "wgs84");
        if (named is null)
            element.Warn($"the ellipsoid {UserText.Quote(name!)} is not known, and the radius of wgs84 is used.");
        return named ?? Ellipsoid.Wgs84;
    }
}
