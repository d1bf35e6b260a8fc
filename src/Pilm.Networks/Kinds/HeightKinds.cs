using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>A point's height above the geoid.</summary>
internal sealed class OrthometricHeightKind()
    : GeodeticKind("orthometric-height", number: 21, pointCount: 1, Quantity.Length)
{
    public override ObservationKind Counterpart => Z;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => CoordinateKind.OfHeight;
}

/// <summary>A point's height above the ellipsoid.</summary>
internal sealed class EllipsoidalHeightKind()
    : GeodeticKind("ellipsoidal-height", number: 22, pointCount: 1, Quantity.Length)
{
    public override ObservationKind Counterpart => Z;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => CoordinateKind.OfHeight with { Write = Write };

    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddHeights(observation);
        term.SetReading(observation.Value - term.GeoidAt(observation.From).Height, 1 / observation.Sigma);
    }
}
