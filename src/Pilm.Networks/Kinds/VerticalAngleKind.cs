using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The angle up from the horizon.</summary>
internal sealed class VerticalAngleKind()
    : ObservationKind("vertical-angle", number: 17, pointCount: 2, Quantity.Angle),
        IVerticalAngle
{
    public override bool CanRestOnUnusedPlane => true;

    public override Parts Needs(Layout layout) => Parts.Both;

    public override Equation OnFlatEarth(Layout layout) => Zenith.OnFlatEarth(layout);

    public override Equation OnEllipsoid(Layout layout, Chart chart) => Zenith.OnEllipsoid(layout, chart);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        Zenith.AddReduced(observation, reduced);

    public override double MetresPerUnit(in Observation observation, Network network) =>
        Zenith.MetresPerUnit(observation, network);

    public ZenithReading ZenithOf(double value) =>
        ZenithReading.OnCircle(Angles.Positive(Math.PI / 2 - value), sense: -1);
}
