using System.Numerics;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Csv;

/// <summary>Puts the points of a CSV network on the ellipsoid.</summary>
internal static class PointPlacement
{
    /// <summary>Points in a map projection keep their coordinates.</summary>
    public static GeodeticReference InGrid(PointsFile file, CoordinateSystem system, Findings findings)
    {
        Complex middle = AreaCheck.MiddleOf(Placed(file, system, findings));
        return new GeodeticReference(system, Chart.Following(system.Ellipsoid, system.NewProjection()!, middle));
    }

    /// <summary>Points with a longitude for x and a latitude for y get those of a chart instead.</summary>
    public static GeodeticReference InChart(PointsFile file, CoordinateSystem system, Findings findings)
    {
        var reference = new GeodeticReference(
            system,
            Chart.Around(system.Ellipsoid, Array.ConvertAll(Placed(file, system, findings), PlaceOf))
        );
        foreach (ref Point point in file.Points.Items)
        {
            if (point.HasPlane)
                point.Position = reference.PositionOf(PlaceOf(point));
        }
        return reference;
    }

    private static Geographic PlaceOf(Point point) => new(point.Y, point.X);

    private static Point[] Placed(PointsFile file, CoordinateSystem system, Findings findings)
    {
        findings.ThrowIfAnyProblem();
        Point[] placed = Array.FindAll(file.Points.Items.ToArray(), point => point.HasPlane);
        if (placed.Length == 0)
            throw findings.Fatal(
                file.Path,
                1,
                "no point has coordinates, so nothing says where on the earth the network lies."
            );
        if (new AreaCheck(system).Judge(placed) is not { } finding)
            return placed;
        if (finding.Refuses)
            throw findings.Fatal(file.Path, finding.Line, finding.Text);
        findings.Warn(file.Path, finding.Line, finding.Text);
        return placed;
    }
}
