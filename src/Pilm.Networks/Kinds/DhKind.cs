using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>A levelled height difference.</summary>
internal sealed class DhKind() : ObservationKind("dh", number: 8, pointCount: 2, Quantity.Length)
{
    public override Parts Needs(Layout layout) => Parts.Height;

    public override Equation OnFlatEarth(Layout layout) => ComponentKind.OfHeights;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => ComponentKind.OfHeights;

    public override Axis? DifferencedAxis(Layout layout) => Axis.Z;

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Verticals.Add(observation);
}
