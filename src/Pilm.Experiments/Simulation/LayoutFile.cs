using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Sensors;

namespace Pilm.Experiments.Simulation;

/// <summary>
/// A user's own sensors and anchors: a points.csv in which every point has its true x and y, and the anchors are fixed.
/// </summary>
internal sealed class LayoutFile
{
    // Every pair is looked at, and every trial solves the whole.
    private const int MaxPoints = 2000;

    private const int MinAnchors = 3;

    // Of the field's side. Anchors that stray less from one line cannot tell its two sides apart.
    private const double MinAnchorSpread = 1e-6;

    // The default reach starts where there are as many links to a sensor as in the generated fields, and grows by
    // this factor until all can be located.
    private const int UsualLinksPerSensor = 6;
    private const double ReachGrowth = 1.15;

    private readonly string _path;
    private readonly Point[] _points;

    /// <exception cref="InputException">It is no layout.</exception>
    public LayoutFile(string path, InputOptions options)
    {
        _path = path;
        var findings = new Findings();
        var file = new PointsFile(SourceOf(path), Surface.Plane, options, findings);
        findings.ThrowIfAnyProblem();
        Point[] points = file.Points.Finish();
        if (file.Layout != Layout.XY)
            throw new InputException($"{path}: a layout lies in the plane. Give it the columns x and y, and no z.");
        CheckPoints(points, file.Ids, findings);

        int[] order = [.. Enumerable.Range(0, points.Length).OrderBy(p => !IsAnchor(points[p]))];
        _points = Array.ConvertAll(order, p => points[p]);
        Ids = Array.ConvertAll(order, p => file.Ids[p]);
        Warnings = findings.Warnings;
        double side = Math.Max(Extent(point => point.X), Extent(point => point.Y));
        double[][] positions = Array.ConvertAll(_points, point => (double[])[point.X, point.Y]);
        Deployment = new Deployment(positions, _points.Count(IsAnchor), side);
        CheckCounts();
    }

    public Deployment Deployment { get; }

    /// <summary>In the order of the deployment.</summary>
    public string[] Ids { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <param name="reach">The radio range. By default a short one at which all sensors can be located.</param>
    /// <param name="seed">Of the trials' noise.</param>
    /// <exception cref="InputException">Some sensor cannot be located.</exception>
    public SensorSite Site(double? reach, int seed)
    {
        var site = new SensorSite(Deployment, reach ?? UsualReach(), seed);
        double diagonal = Math.Sqrt(2) * Deployment.Side;
        while (site.FindUnlocatable() is [_, ..] unlocatable)
        {
            if (reach is not null || site.Reach > diagonal)
                throw new InputException([.. unlocatable.Select(sensor => Unlocatable(sensor, site.Reach))]);
            site = site with { Reach = ReachGrowth * site.Reach };
        }
        return site;
    }

    private static bool IsAnchor(Point point) => point.Plane == Role.Fixed;

    private static CsvSource SourceOf(string path) =>
        File.Exists(path)
            ? CsvSource.Named(path)
            : throw new InputException($"{path}: no such file. A layout is a CSV file with the columns id,x,y,fixed.");

    private void CheckPoints(Point[] points, IdTable ids, Findings findings)
    {
        if (points.Length > MaxPoints)
            throw findings.Fatal(_path, points[MaxPoints].Line, $"a layout has at most {MaxPoints:N0} points.");

        Dictionary<(double, double), int> lineAt = [];
        foreach (var (p, point) in points.Index())
        {
            string id = UserText.Quote(ids[p]);
            if (!point.HasPlane)
                findings.Problem(_path, point.Line, $"{id} has no x and y. A layout says where each sensor truly is.");
            else if (!lineAt.TryAdd((point.X, point.Y), point.Line))
                findings.Problem(_path, point.Line, $"{id} stands on the point of line {lineAt[(point.X, point.Y)]}.");
        }
        findings.ThrowIfAnyProblem();
    }

    private void CheckCounts()
    {
        if (Deployment.Anchors < MinAnchors)
        {
            throw new InputException([
                $"{_path}: a layout needs {MinAnchors} anchors, and this has {Deployment.Anchors}. "
                    + "Mark each with yes in a column named fixed.",
                .. Warnings,
            ]);
        }
        if (Deployment.CountSensors() == 0)
            throw new InputException($"{_path}: every point is fixed. Leave that cell empty for a sensor.");
        if (AnchorSpread() < MinAnchorSpread * Deployment.Side)
            throw new InputException($"{_path}: the anchors stand in one line, so every sensor has a mirror image.");
    }

    private double Extent(Func<Point, double> coordinate) => _points.Max(coordinate) - _points.Min(coordinate);

    // The farthest that an anchor lies from the line through two distant ones.
    private double AnchorSpread()
    {
        Point[] anchors = _points[..Deployment.Anchors];
        Point a = anchors[0];
        Point b = anchors.MaxBy(anchor => a.DistanceTo(anchor));
        return anchors.Max(c => Math.Abs((b.X - a.X) * (c.Y - a.Y) - (b.Y - a.Y) * (c.X - a.X))) / a.DistanceTo(b);
    }

    private double UsualReach()
    {
        double[][] positions = Deployment.Positions;
        return Deployment
            .LinksWithin(double.PositiveInfinity)
            .Select(link => RangeGraph.Distance(positions[link.A], positions[link.B]))
            .Order()
            .Take(UsualLinksPerSensor * Deployment.CountSensors())
            .Last();
    }

    private string Unlocatable(int sensor, double reach) =>
        $"{_path}:{_points[sensor].Line}: {UserText.Quote(Ids[sensor])} cannot be located uniquely with links of "
        + $"up to {reach:G4}. Give the radios a longer reach, or the sensor more neighbours.";
}
