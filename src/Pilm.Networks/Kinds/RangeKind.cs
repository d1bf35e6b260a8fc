using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>
/// The straight-line distance in all of the network's dimensions, as a radio measures it. Noise can make it
/// negative.
/// </summary>
internal sealed class RangeKind() : ObservationKind("range", number: 1, pointCount: 2, Quantity.Length)
{
    public override DistanceType DistanceType => DistanceType.Spatial;

    public override Parts Needs(Layout layout) =>
        layout switch
        {
            Layout.X or Layout.Z => Parts.Height,
            Layout.XY => Parts.Plane,
            Layout.XYZ => Parts.Both,
        };

    public override Equation OnFlatEarth(Layout layout) =>
        layout switch
        {
            Layout.X or Layout.Z => DistanceKind.OnLine,
            Layout.XY => DistanceKind.InPlane,
            Layout.XYZ => SlopeDistanceKind.InSpace,
        };

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        (layout == Layout.XYZ ? SlopeDistance : Distance).OnEllipsoid(layout, chart);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Distances.Add(observation);
}
