using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The bearing of the straight line between two points of a plan. On a flat earth it is the azimuth.</summary>
internal sealed class GridBearingKind() : ObservationKind("grid-bearing", number: 33, pointCount: 2, Quantity.Angle)
{
    public override Equation OnFlatEarth(Layout layout) => Azimuth.OnFlatEarth(layout);

    public override Equation OnEllipsoid(Layout layout, Chart chart) => GridEquation.OfBearing;

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        Azimuth.AddReduced(observation, reduced);
}
