using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>An azimuth from the stars or a gyro, about the plumb line.</summary>
internal sealed class AstronomicAzimuthKind()
    : GeodeticKind("astronomic-azimuth", number: 16, pointCount: 2, Quantity.Angle)
{
    public override ObservationKind Counterpart => Azimuth;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => new(AzimuthKind.InSpace(chart), Write);

    private static void Write(in Observation azimuth, ref TermWriter term) =>
        AzimuthKind.WriteInSpace(
            azimuth,
            term.PlumbLineAt(azimuth.From),
            term.GeoidAt(azimuth.From).EastDeflection,
            ref term
        );
}
