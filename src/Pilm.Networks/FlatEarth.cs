using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>A Cartesian system in which all plumb lines are parallel.</summary>
internal sealed class FlatEarth : IEarthModel
{
    /// <summary>The mean one in metres, for the corrections that a flat network needs.</summary>
    public const double TrueRadius = 6_371_000;

    public static FlatEarth Instance { get; } = new();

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

    public double Bearing(in Point from, in Point to) => Math.Atan2(to.Y - from.Y, to.X - from.X);

    public Matrix2? MetresPerVariable(in Coordinates variables) => null;
}
