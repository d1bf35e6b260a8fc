using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Strategies.Ring;

/// <summary>A short closed path through some points: nearest neighbours first, then crossings undone (2-opt).</summary>
internal sealed class ShortTour
{
    // Both steps take quadratic time. Beyond this, a space-filling curve is short enough.
    private const int MaxPoints = 2000;

    // A smaller gain may be rounding, and two such reversals could undo each other for ever.
    private const double MinGain = 1e-9;

    private readonly (double X, double Y)[] _points;
    private readonly int[] _tour;

    private ShortTour((double X, double Y)[] points)
    {
        _points = points;
        _tour = Indices.Identity(points.Length);
    }

    public static int[] Through((double X, double Y)[] points)
    {
        if (points.Length > MaxPoints)
            return SpaceFillingOrder.Of([.. points.SelectMany(point => new[] { (float)point.X, (float)point.Y })]);

        var tour = new ShortTour(points);
        tour.VisitNearestFirst();
        bool hasImproved = true;
        while (hasImproved)
            hasImproved = tour.UndoCrossings();
        return tour._tour;
    }

    private void VisitNearestFirst()
    {
        for (int stop = 1; stop < _tour.Length; stop++)
        {
            int nearest = Enumerable.Range(stop, _tour.Length - stop).MinBy(candidate => Leg(stop - 1, candidate));
            (_tour[stop], _tour[nearest]) = (_tour[nearest], _tour[stop]);
        }
    }

    private bool UndoCrossings()
    {
        bool hasImproved = false;
        for (int a = 0; a < _tour.Length; a++)
        {
            for (int b = a + 2; b < _tour.Length; b++)
            {
                double asItIs = Leg(a, a + 1) + Leg(b, b + 1);
                double reversed = Leg(a, b) + Leg(a + 1, b + 1);
                if (!(reversed < (1 - MinGain) * asItIs))
                    continue;
                Array.Reverse(_tour, a + 1, b - a);
                hasImproved = true;
            }
        }
        return hasImproved;
    }

    private double Leg(int fromStop, int toStop)
    {
        var from = _points[_tour[fromStop]];
        var to = _points[_tour[toStop % _tour.Length]];
        return double.Hypot(from.X - to.X, from.Y - to.Y);
    }
}
