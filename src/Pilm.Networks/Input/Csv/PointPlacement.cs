using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Csv;

/// <summary>Puts the points of a CSV network on the ellipsoid.</summary>
internal static class PointPlacement
{
    /// <summary>Those in a map projection keep their x and y. Longitudes and latitudes give way to a chart's.</summary>
    public static GeodeticReference Place(PointsFile points, CoordinateSystem system)
    {
        Point[] placed = Placed(points, system);
        if (system.NewProjection() is { } grid)
            return new GeodeticReference(system, Chart.Following(system.Ellipsoid, grid, AreaCheck.MiddleOf(placed)));

        var chart = Chart.Around(system.Ellipsoid, Array.ConvertAll(placed, PlaceOf));
        foreach (ref Point point in points.Points.Items)
        {
            if (point.HasPlane)
                point.Position = chart.ToPlane(PlaceOf(point));
        }
        return new GeodeticReference(system, chart);
    }

    private static Geographic PlaceOf(Point point) => new(point.Y, point.X);

    private static Point[] Placed(PointsFile points, CoordinateSystem system)
    {
        points.File.Findings.ThrowIfAnyProblem();
        Point[] placed = Array.FindAll(points.Points.Items.ToArray(), point => point.HasPlane);
        if (placed.Length == 0)
            throw points.File.Fatal(
                1,
                "no point has coordinates, so nothing says where on the earth the network lies."
            );
        if (new AreaCheck(system).Judge(placed) is not { } finding)
            return placed;
        if (finding.Refuses)
            throw points.File.Fatal(finding.Line, finding.Text);
        points.File.Warn(finding.Line, finding.Text);
        return placed;
    }
}
