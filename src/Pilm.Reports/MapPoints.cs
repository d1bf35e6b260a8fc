using System.Runtime.CompilerServices;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>Which points a map shows, where, and in which order: that of a space-filling curve.</summary>
internal sealed class MapPoints
{
    public const int NotShown = -1;

    // Positions are whole steps across the map: a centimetre in 40 km. A map of one point still needs a step.
    private const int Steps = 1 << 22;
    private const double MinStep = 1e-9;

    // For each of the network's points. NaN where it cannot be drawn.
    private readonly (double East, double North)[] _positions;

    private readonly (int Point, (double East, double North) Position)[] _secondPlaces;

    public MapPoints(Adjustment adjustment, int[] rows, int threads)
    {
        int pointCount = adjustment.Network.Points.Length;
        _positions = GC.AllocateUninitializedArray<(double, double)>(pointCount);
        Ranges.For(pointCount, threads, (first, end) => Locate(adjustment, first, end));

        _secondPlaces =
        [
            .. adjustment.AmbiguousPoints.SelectMany(
                point => adjustment.PlacesOf(point).Skip(1).Where(CanDraw),
                (point, place) => (point, adjustment.Network.Axes.ToEastNorth(place.X, place.Y))
            ),
        ];

        int[] chosen = Array.FindAll(rows, point => !double.IsNaN(_positions[point].East));
        double extent = MeasureFromSouthWest(chosen);
        Step = Math.Max(MinStep, extent / Steps);

        Shown = Indices.Gather(chosen, SpaceFillingOrder.Of(SinglesOf(chosen)));
        IndexOf = Indices.Filled(pointCount, NotShown);
        for (int index = 0; index < Shown.Length; index++)
            IndexOf[Shown[index]] = index;
    }

    /// <summary>The unit of the positions, in metres.</summary>
    public double Step { get; }

    /// <summary>The points in the order in which they are sent.</summary>
    public int[] Shown { get; }

    /// <summary>For each of the network's points, its index among those shown.</summary>
    public int[] IndexOf { get; }

    public static bool CanDraw(Point point) => double.IsFinite(point.X + point.Y);

    /// <summary>The positions of the shown points, in steps from the south-west corner.</summary>
    [MethodImpl(Hot)]
    public (int[] East, int[] North) InSteps()
    {
        var east = new int[Shown.Length];
        var north = new int[Shown.Length];
        for (int index = 0; index < Shown.Length; index++)
        {
            var position = _positions[Shown[index]];
            east[index] = StepsOf(position.East);
            north[index] = StepsOf(position.North);
        }
        return (east, north);
    }

    /// <summary>For each further place of a shown point, that point's index and then the place in steps.</summary>
    public IEnumerable<int> SecondPlacesInSteps() =>
        from place in _secondPlaces
        where IndexOf[place.Point] != NotShown
        from number in (int[])[IndexOf[place.Point], StepsOf(place.Position.East), StepsOf(place.Position.North)]
        select number;

    [MethodImpl(Inline)]
    private int StepsOf(double metres) => (int)Math.Round(metres / Step);

    [MethodImpl(Hot)]
    private void Locate(Adjustment adjustment, int first, int end)
    {
        Axes axes = adjustment.Network.Axes;
        for (int index = first; index < end; index++)
        {
            Point point = adjustment.PointAt(index);
            _positions[index] = CanDraw(point) ? axes.ToEastNorth(point.X, point.Y) : (double.NaN, double.NaN);
        }
    }

    // Returns the map's longer side.
    [MethodImpl(Hot)]
    private double MeasureFromSouthWest(int[] points)
    {
        var further = _secondPlaces.Select(place => place.Position);
        double west = further.Select(place => place.East).DefaultIfEmpty(double.PositiveInfinity).Min();
        double south = further.Select(place => place.North).DefaultIfEmpty(double.PositiveInfinity).Min();
        foreach (int point in points)
        {
            west = Math.Min(west, _positions[point].East);
            south = Math.Min(south, _positions[point].North);
        }
        double extent = 0;
        foreach (int point in points)
            Measure(ref _positions[point]);
        foreach (ref var place in _secondPlaces.AsSpan())
            Measure(ref place.Position);
        return extent;

        void Measure(ref (double East, double North) position)
        {
            position = (position.East - west, position.North - south);
            extent = Math.Max(extent, Math.Max(position.East, position.North));
        }
    }

    private float[] SinglesOf(int[] points)
    {
        var singles = new float[2 * points.Length];
        for (int index = 0; index < points.Length; index++)
        {
            singles[2 * index] = (float)_positions[points[index]].East;
            singles[2 * index + 1] = (float)_positions[points[index]].North;
        }
        return singles;
    }
}
