using System.Numerics;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks;

/// <summary>
/// Points in space above an ellipsoid. Observations are modelled as they were made, so nothing is reduced beforehand:
/// height, grid scale and convergence follow from the geometry. The plane variables are those of the chart.
/// </summary>
internal sealed class EllipsoidalEarth(GeodeticReference reference) : IEarthModel
{
    /// <summary>Every residual kind that its equations use, on a chart of no meaning.</summary>
    public static IEnumerable<ResidualKind> Residuals()
    {
        var chart = Chart.Around(Ellipsoid.Grs80, [default]);
        return ObservationKind
            .All.Select(kind => kind.OnEllipsoid(Layout.XYZ, chart).Residual)
            .DistinctBy(kind => kind.Name);
    }

    public Coordinates OriginFor(Point[] points) => default;

    public Coordinates ToVariables(in Point point, in Coordinates origin) =>
        new(reference.ToChart(point.Position), point.Z);

    public Coordinates ToCoordinates(in Coordinates variables, in Coordinates origin) =>
        new(reference.FromChart(variables.InPlane), variables.Z);

    public Equation EquationOf(ObservationKind kind, Layout layout) => kind.OnEllipsoid(layout, reference.Chart);

    public double Bearing(in Point from, in Point to)
    {
        Complex sight = reference.ToChart(to.Position) - reference.ToChart(from.Position);
        return (reference.Chart.TangentPerUnknown * sight).Phase;
    }

    // Along the grid if there is one, and otherwise east and north.
    public Matrix2? MetresPerVariable(in Coordinates variables)
    {
        if (reference.Projection is not null)
            return reference.PositionPerUnknown(variables.InPlane);
        return reference.Chart.GroundPerUnknown(variables.InPlane, double.IsNaN(variables.Z) ? 0 : variables.Z);
    }
}
