using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>
/// One coordinate of a tie: a point lies where the distortion takes its vertex. The value is that vertex on the old
/// map. No input has this kind, and a tie's two rows follow each other.
/// </summary>
internal sealed class MapKind(Axis axis)
    : ObservationKind($"map-{Names.Of(axis)}", (byte)(FirstNumber + (int)axis), pointCount: 1, Quantity.Length)
{
    /// <summary>How well a mark is the corner that the map means, in metres.</summary>
    public const double Sigma = 0.005;

    private const int FirstNumber = 34;

    public override bool IsInput => false;

    /// <summary>The residual of the point's position and the vertex's, with a value of zero.</summary>
    public ResidualKind Difference => Differencing(axis).OnFlatEarth(Layout.XY).Residual;

    /// <summary>The other row of the tie that has this one.</summary>
    public int TwinOf(int row) => axis == Axis.X ? row + 1 : row - 1;

    // A draft has no distortion, and so takes the vertex as drawn.
    public override Equation OnFlatEarth(Layout layout) => Observing(axis).OnFlatEarth(Layout.XY);

    public override Equation OnEllipsoid(Layout layout, Chart chart) => Observing(axis).OnEllipsoid(layout, chart);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) { }
}
