using System.Numerics;
using Pilm.Maps.Topology;
using Pilm.Networks;

namespace Pilm.Maps.Tying;

/// <summary>Ties a survey's points to the vertices of a map, and names those that it cannot tie.</summary>
internal sealed class TieFinder(Network network, MapFrame frame, VertexIndex index, OptionWording wording)
{
    // All in metres. A place may have been picked on a screen.
    private const double PlaceReach = 0.5;

    // A position this near a vertex was copied from it, and two this near each other are one corner.
    private const double Copied = 0.002;
    private const double SameCorner = 0.05;

    // A picked place means its nearest vertex if the next is so many times farther.
    private const double ClearRatio = 3;

    // Three times the median distance holds 99.8 % of a normal error in the plane.
    private const double ReachPerMedian = 3;
    private const double MinReach = 0.5;
    private const double UsualReach = 2;
    private const double MaxReach = 5;
    private const int EnoughPoints = 10;

    private readonly List<MapTie> _ties = [];
    private readonly SortedDictionary<int, string> _untied = [];

    public List<string> Warnings { get; } = [];

    /// <exception cref="InputException">The survey does not lie on the map.</exception>
    public MapTie[] Find(MapPlace[] places, double? givenReach)
    {
        MapPlace[] named = Array.FindAll(places, place => !Complex.IsNaN(place.Position));
        foreach (var (point, position) in named)
            TieByPlace(point, frame.ToPlane(position));
        if (2 * _ties.Count < named.Length && named.Length > 0)
            throw Refusal(
                $"Only {_ties.Count:N0} of the {named.Length:N0} points with map_x and map_y lie at a vertex. "
                    + HintAt(named)
            );

        double[] offsets = [.. _ties.Where(tie => network.Points[tie.Point].HasPlane).Select(DistanceOf).Where(IsOwn)];
        if (offsets.Length > 0 && Robust.Median(offsets) is not <= MapChoices.MaxReach and var offset)
            throw new InputException($"The points lie about {offset:N0} m from their vertices. {SystemHint}");

        int[] others =
        [
            .. network
                .PointsWhere(point => point.HasPlane && point.Plane != Role.Unused)
                .Except(places.Select(place => place.Point)),
        ];
        if (givenReach != 0 && others.Length > 0)
            TieByNearness(others, givenReach ?? ReachFrom(offsets, others), isGiven: givenReach is not null);
        if (_ties.Count == 0)
            throw Refusal($"No point is tied to the map. Give points their map_x and map_y. {SystemHint}");
        Warnings.AddRange(Untied);
        return [.. _ties.OrderBy(tie => tie.Point)];
    }

    private IEnumerable<string> Untied =>
        _untied.Select(entry =>
            $"{network.WhereIs(entry.Key)}: {network.QuotedId(entry.Key)} is not tied to the map: {entry.Value}."
        );

    private string SystemHint =>
        "Check that the survey has the map's coordinate system"
        + (frame.System.Known is { } system ? $", {system.Title}, " : " ")
        + $"and its unit, or name the survey's own with {wording.Projection}.";

    // The coordinates of a start may come from the map, and then say nothing of its error.
    private static bool IsOwn(double distance) => !(distance <= Copied);

    private InputException Refusal(string cause)
    {
        const int MostNamed = 20;
        return new InputException([.. Untied.Take(MostNamed), cause]);
    }

    private string HintAt(MapPlace[] named) =>
        2
            * named.Count(place =>
                index.Near(frame.ToPlane(new(place.Position.Imaginary, place.Position.Real)), PlaceReach).Length > 0
            )
        > named.Length
            ? "The two columns are swapped: map_x is the easting or the longitude."
            : $"They must be this map's own coordinates{(frame.System.IsInDegrees ? ", which are degrees" : "")}.";

    private Complex PositionOf(int point) => frame.ToPlane(frame.FromSurvey(network.Points[point].Position));

    private double DistanceOf(MapTie tie) => Distance(tie.Vertex, PositionOf(tie.Point));

    private double Distance(int vertex, Complex position) => (index.Positions[vertex] - position).Magnitude;

    private int[] Rivals(int[] near) =>
        Array.FindAll(near, vertex => Distance(vertex, index.Positions[near[0]]) > SameCorner);

    private void TieByPlace(int point, Complex place)
    {
        int[] near = index.Near(place, ClearRatio * PlaceReach);
        double distance = near.Length > 0 ? Distance(near[0], place) : double.PositiveInfinity;
        if (distance > PlaceReach)
            _untied[point] = $"no vertex lies within {PlaceReach} m of its map_x and map_y";
        else if (Rivals(near) is [int rival, ..] && Distance(rival, place) < ClearRatio * distance)
            _untied[point] =
                $"it is doubtful, since two vertices lie {distance:0.00} and {Distance(rival, place):0.00} m "
                + "from its map_x and map_y";
        else
            _ties.Add(new MapTie(point, near[0]));
    }

    private double ReachFrom(double[] offsets, int[] points)
    {
        if (offsets.Length < EnoughPoints)
            offsets = [.. offsets, .. points.Select(ToNearest).Where(IsOwn)];
        double reach =
            offsets.Length < EnoughPoints ? double.PositiveInfinity : ReachPerMedian * Robust.Median(offsets);
        return reach <= MaxReach ? Math.Round(Math.Max(MinReach, reach), 1) : UsualReach;

        double ToNearest(int point) =>
            index.Near(PositionOf(point), MaxReach) is [int vertex, ..]
                ? DistanceOf(new MapTie(point, vertex))
                : MaxReach;
    }

    private void TieByNearness(int[] points, double reach, bool isGiven)
    {
        bool isChance = !isGiven && IsChance(points, reach);
        List<MapTie> found = [];
        foreach (int point in points)
        {
            Complex position = PositionOf(point);
            int[] near = index.Near(position, reach);
            if (near.Length == 0)
                _untied[point] = $"no vertex lies within {reach} m. If it is one, give its map_x and map_y";
            else if (Distance(near[0], position) <= Copied || (Rivals(near).Length == 0 && !isChance))
                found.Add(new MapTie(point, near[0]));
            else
                _untied[point] = isChance
                    ? "it is doubtful, since the points lie no nearer to vertices than by chance. "
                        + $"Give its map_x and map_y, or set {wording.MapReach}"
                    : $"it is doubtful, since {near.Length} vertices lie within {reach} m. Give its map_x and map_y";
        }

        ILookup<int, int> claims = _ties.Concat(found).ToLookup(tie => tie.Vertex, tie => tie.Point);
        int named = _ties.Count;
        foreach (MapTie tie in found)
        {
            // A point without coordinates is not known to be the same corner.
            Point own = network.Points[tie.Point];
            if (
                claims[tie.Vertex].Where(other => !(own.DistanceTo(network.Points[other]) <= SameCorner)).ToArray()
                is [int rival, ..]
            )
                _untied[tie.Point] =
                    $"it is doubtful, since {network.QuotedId(rival)} has the same vertex. Give its map_x and map_y";
            else
                _ties.Add(tie);
        }
        if (_ties.Count > named)
            Warnings.Add(
                $"{_ties.Count - named:N0} point(s) were tied to the only vertex within {reach} m. "
                    + "For one that is no corner of the map, write none in map_x."
            );
    }

    // Where the map is farther off than its vertices are apart, a near vertex is seldom the right one.
    private bool IsChance(int[] points, double reach)
    {
        Complex[] detours = [new(3, 2), new(-2, 3), new(-3, -2), new(2, -3)];
        Complex[] positions =
        [
            .. points.Select(PositionOf).Where(position => index.Near(position, Copied).Length == 0),
        ];
        int count = positions.Length;
        int hits = HitsAt(Complex.Zero);
        double expected = detours.Average(HitsAt);
        bool missesMany = count >= EnoughPoints && 5 * (count - hits) > count;
        return missesMany && hits <= expected + 3 * Math.Sqrt(expected * (1 - expected / count));

        int HitsAt(Complex detour) =>
            positions.Count(position => index.Near(position + reach * detour, reach).Length > 0);
    }
}
