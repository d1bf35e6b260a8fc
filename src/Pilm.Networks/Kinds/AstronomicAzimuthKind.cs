using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>An azimuth from the stars or a gyro, about the plumb line.</summary>
internal sealed class AstronomicAzimuthKind()
    : GeodeticKind("astronomic-azimuth", number: 16, pointCount: 2, Quantity.Angle)
{
    public override ObservationKind Counterpart => Azimuth;

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        OnMarks(AzimuthKind.NameInSpace, chart, InSpace);

    private static AzimuthKind.SpatialResidual InSpace(in Observation azimuth, in TermWriter term) =>
        AzimuthKind.InSpace(azimuth, term) with
        {
            Station = term.PlumbLineAt(azimuth.From),
            EastDeflection = term.GeoidAt(azimuth.From).EastDeflection,
        };
}
