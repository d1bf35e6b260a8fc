using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>What is wrong, or doubtful, about where a point lies.</summary>
/// <param name="Line">The point's, in its file.</param>
/// <param name="Text">Whole sentences, of which the first goes on from the file and line.</param>
/// <param name="Refuses">Whether the coordinates cannot be meant in this system.</param>
internal sealed record AreaFinding(int Line, string Text, bool Refuses);

/// <summary>Tests whether points lie where their coordinate system is used.</summary>
/// <param name="system">The one that the user has named.</param>
internal sealed class AreaCheck(CoordinateSystem system)
{
    // Jobs overhang their zone, and Norway uses one zone of UTM 500 km beyond its edge. This share of the area's
    // diagonal is allowed, within these bounds in metres.
    private const double ShareOfOverhang = 0.15;
    private const double MinOverhang = 25e3;
    private const double MaxOverhang = 600e3;

    // In metres. Coordinates below this that miss the area are those of a site's own grid.
    private const double LocalSize = 50e3;

    // In metres. Two readings of the axes that lie nearer give the same scale and convergence.
    private const double SameSite = 1e3;

    private const double Foot = 0.3048;

    private readonly Projection? _projection = system.NewProjection();

    private string AxesRule =>
        system.Grid switch
        {
            null => "Are latitude and longitude swapped?",
            { RunsSouthWest: true } => "x must be the westing and y the southing, whatever the system calls them.",
            _ => "x must be the easting and y the northing, whatever the system calls them.",
        };

    /// <summary>The median of each coordinate, which a stray point does not move.</summary>
    public static Complex MiddleOf(IReadOnlyList<Point> points) =>
        new(Robust.Median(points.Select(point => point.X)), Robust.Median(points.Select(point => point.Y)));

    /// <summary>Null if all is well.</summary>
    /// <param name="points">With x and y in metres, or with longitude and latitude in radians.</param>
    public AreaFinding? Judge(Point[] points)
    {
        // The others may have no more than a rough start.
        Point[] control = Array.FindAll(points, point => !point.AdjustsPlane) is [_, ..] held ? held : points;
        if (system.Area is { } area && JudgeIn(area, control) is { } finding)
            return finding.Refuses ? finding : Uncovered(points) ?? finding;
        return Uncovered(points);
    }

    /// <summary>Whether a place lies in the area of use, or overhangs it no more than jobs do.</summary>
    public bool Reaches(Geographic place) => system.Area is not { } area || area.DistanceTo(place) <= OverhangOf(area);

    private static double OverhangOf(AreaOfUse area) =>
        Math.Clamp(ShareOfOverhang * area.Diagonal, MinOverhang, MaxOverhang);

    private static Complex Swapped(Complex position) => new(position.Imaginary, position.Real);

    // A grid covers a convex part of the earth, so these speak for all.
    private static IEnumerable<Point> Outermost(Point[] points) =>
        [points.MinBy(p => p.X), points.MaxBy(p => p.X), points.MinBy(p => p.Y), points.MaxBy(p => p.Y)];

    private AreaFinding? Uncovered(Point[] points) =>
        Outermost(points)
            .Where(point => _projection?.Covers(point.Position) == false)
            .Select(point => new AreaFinding(
                point.Line,
                $"the point lies far outside the projection. {AxesRule}",
                true
            ))
            .MinBy(finding => finding.Line);

    private AreaFinding? JudgeIn(AreaOfUse area, Point[] points)
    {
        Complex middle = MiddleOf(points);
        int line = points[0].Line;
        bool fits = Fits(area, middle);
        bool fitsSwapped = Fits(area, Swapped(middle));
        if (!fits && fitsSwapped)
            return new AreaFinding(
                line,
                $"the points lie in the area of use of {system.Title} only with their axes swapped. {AxesRule}",
                Refuses: true
            );

        // A geographic network may well reach out to stations abroad.
        Point furthest =
            _projection is null && fits ? points[0] with { Position = middle } : Outermost(points).MaxBy(Gap);
        double gap = Gap(furthest);
        if (gap > 0)
        {
            bool looksLocal = _projection is not null && !fits && middle.Magnitude < LocalSize && gap > MinOverhang;
            bool refuses = looksLocal || gap > OverhangOf(area);
            string where = double.IsFinite(gap)
                ? FormattableString.Invariant(
                    $"at {PlaceOf(furthest.Position).Describe()}, {Math.Ceiling(gap / 1e3):0} km"
                )
                : "far";
            string advice = refuses ? Advice(area, furthest.Position) : "It is taken for an overhang.";
            string text = $"the point lies {where} outside the area of use of {system.Title}. {advice}";
            if (refuses || gap > MinOverhang || !fits)
                return new AreaFinding(furthest.Line, text, refuses);
        }

        bool isNorthFirst = system.Grid?.Axes is GridAxes.NorthEast or GridAxes.SouthWest;
        if (!isNorthFirst || !fitsSwapped || (middle - Swapped(middle)).Magnitude < SameSite)
            return null;
        return new AreaFinding(
            line,
            $"the job is taken to lie at {PlaceOf(middle).Describe()}. With its axes swapped, as {system.Title} "
                + $"orders them, it would lie at {PlaceOf(Swapped(middle)).Describe()}. {AxesRule}",
            Refuses: false
        );

        double Gap(Point point) => GapOf(area, point.Position);
    }

    private string Advice(AreaOfUse area, Complex position)
    {
        if (_projection is not null && (Fits(area, -position) || Fits(area, -Swapped(position))))
            return $"With both signs changed it would fit. {AxesRule}";
        if (_projection is not null && (Fits(area, Foot * position) || Fits(area, position / Foot)))
            return "It would fit if feet were taken for metres, or metres for feet. Name the unit of the coordinates.";
        return $"Check the system and the coordinates. {AxesRule}";
    }

    private bool Fits(AreaOfUse area, Complex position) => GapOf(area, position) == 0;

    private double GapOf(AreaOfUse area, Complex position) =>
        _projection?.Covers(position) == false ? double.PositiveInfinity : area.DistanceTo(PlaceOf(position));

    private Geographic PlaceOf(Complex position) =>
        _projection?.FromPlane(position) ?? new Geographic(position.Imaginary, position.Real);
}
