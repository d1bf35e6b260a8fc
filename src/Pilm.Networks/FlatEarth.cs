using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>A Cartesian system in which all plumb lines are parallel.</summary>
internal sealed class FlatEarth(Axes axes) : IEarthModel
{
    /// <summary>Every residual kind that its equations use.</summary>
    public static IEnumerable<ResidualKind> Residuals()
    {
        HashSet<ResidualKind> residuals = [];
        foreach (ObservationKind kind in ObservationKind.All)
        foreach (Layout layout in Enum.GetValues<Layout>())
            residuals.Add(kind.OnFlatEarth(layout).Residual);
        return residuals;
    }

    public Coordinates OriginFor(Point[] points)
    {
        Point first = Array.Find(points, point => point.Plane != Role.Unused);
        return new Coordinates(Math.Round(first.X), Math.Round(first.Y), 0);
    }

    [MethodImpl(Hot)]
    public Coordinates ToVariables(in Point point, in Coordinates origin) =>
        new(point.X - origin.X, point.Y - origin.Y, point.Z);

    [MethodImpl(Hot)]
    public Coordinates ToCoordinates(in Coordinates variables, in Coordinates origin) =>
        new(origin.X + variables.X, origin.Y + variables.Y, variables.Z);

    public Equation EquationOf(ObservationKind kind, Layout layout) => kind.OnFlatEarth(layout);

    public double HorizontalDistance(in Point from, in Point to) => double.Hypot(to.X - from.X, to.Y - from.Y);

    public double Bearing(in Point from, in Point to) => Math.Atan2(to.Y - from.Y, to.X - from.X);

    // In order: shifts along x, y and z; turns about z, x and y; a stretch of the plane and one of the heights.
    public double[] DatumGenerators(Axis axis, in Coordinates position)
    {
        var (x, y, z) = position;
        return axis switch
        {
            Axis.X => [1, 0, 0, -y, 0, z, x, 0],
            Axis.Y => [0, 1, 0, x, -z, 0, y, 0],
            Axis.Z => [0, 0, 1, 0, y, -x, 0, z],
        };
    }

    public double[] DatumGeneratorsOfOrientation() => [0, 0, 0, 1, 0, 0, 0, 0];

    public (double East, double North) ToEastNorth(double x, double y) => axes.ToEastNorth(x, y);

    public (double East, double North) MapPosition(in Point point) => axes.ToEastNorth(point.X, point.Y);
}
