using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Proves plane positions determined without a factorisation. A measured length is a rigid bar, an angle or a direction
/// set welds two bars together, and a body of bars that holds two known points cannot move. That settles most of a real
/// network, and leaves only the rest to the null space.
/// </summary>
internal sealed class RigidBodies
{
    private const int None = -1;

    // The bars of a point with more are sorted.
    private const int MaxBarsScanned = 64;

    private readonly Network _network;

    // The bars by their lower end, each as its higher one. A bar's number is its position here.
    private readonly IndexLists _bars;
    private readonly DisjointSets _bodies;

    private RigidBodies(Network network)
    {
        _network = network;
        _bars = FindBars(network);
        _bodies = new DisjointSets(_bars.Items.Length);
    }

    /// <summary>Adds what follows to the parts of points that are observed directly.</summary>
    public static Parts[] Determined(Network network, Parts[] observed)
    {
        // A length with an unknown bias or scale is no bar.
        if (!network.HasPlane || network.IsCalibrated)
            return observed;
        var bodies = new RigidBodies(network);
        bodies.Weld();
        return bodies.WithPointsOf(bodies.HeldBodies(observed), observed);
    }

    [MethodImpl(Hot)]
    private static IndexLists FindBars(Network network)
    {
        bool[] isBar = Array.ConvertAll(ObservationKind.All, kind =>
            kind.IsDistance && kind.Needs(network.Layout) == Parts.Plane
        );
        var start = new int[network.Points.Length + 1];
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            if (observation.IsInUse && isBar[observation.Kind.Number])
                start[observation.Ends.Low]++;
        }
        for (int p = 0; p < network.Points.Length; p++)
            start[p + 1] += start[p];

        // Each list is filled from its end, which leaves `start` at its beginning.
        int[] higherEnds = GC.AllocateUninitializedArray<int>(start[^1]);
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            if (observation.IsInUse && isBar[observation.Kind.Number])
                higherEnds[--start[observation.Ends.Low]] = observation.Ends.High;
        }
        for (int p = 0; p < network.Points.Length; p++)
        {
            if (start[p + 1] - start[p] > MaxBarsScanned)
                higherEnds.AsSpan(start[p]..start[p + 1]).Sort();
        }
        return new IndexLists(start, higherEnds);
    }

    [MethodImpl(Hot)]
    private void Weld()
    {
        int[] firstBarOfSet = Indices.Filled(_network.SetCount, None);
        foreach (ref readonly Observation observation in _network.Observations.AsSpan())
        {
            ObservationKind kind = observation.Kind;
            if (!observation.IsInUse || !(kind.HasSet || kind == ObservationKind.Angle))
                continue;
            int bar = BarBetween(observation.From, observation.To);
            int other = kind.HasSet
                ? firstBarOfSet[observation.Set]
                : BarBetween(observation.From, observation.ThirdPoint);
            if (bar != None && other != None)
                _bodies.Join(bar, other);
            else if (bar != None && kind.HasSet)
                firstBarOfSet[observation.Set] = bar;
        }
    }

    [MethodImpl(Inline)]
    private int BarBetween(int a, int b)
    {
        int low = Math.Min(a, b);
        int high = Math.Max(a, b);
        ReadOnlySpan<int> ends = _bars[low];
        int rank = ends.Length > MaxBarsScanned ? ends.BinarySearch(high) : ends.IndexOf(high);
        return rank < 0 ? None : _bars.Start[low] + rank;
    }

    // Two known points in one place do not stop a turn.
    [MethodImpl(Hot)]
    private bool[] HeldBodies(Parts[] observed)
    {
        Point[] points = _network.Points;
        var isKnown = new bool[points.Length];
        for (int p = 0; p < points.Length; p++)
            isKnown[p] = points[p].Plane == Role.Fixed || observed[p].Has(Parts.Plane);

        int[] firstKnown = Indices.Filled(_bars.Items.Length, None);
        var isHeld = new bool[_bars.Items.Length];
        for (int low = 0; low < points.Length; low++)
        {
            for (int bar = _bars.Start[low]; bar < _bars.Start[low + 1]; bar++)
            {
                if (isKnown[low])
                    Hold(bar, low);
                if (isKnown[_bars.Items[bar]])
                    Hold(bar, _bars.Items[bar]);
            }
        }
        return isHeld;

        void Hold(int bar, int point)
        {
            int body = _bodies.Find(bar);
            if (firstKnown[body] == None)
                firstKnown[body] = point;
            Point first = points[firstKnown[body]];
            isHeld[body] |= first.X != points[point].X || first.Y != points[point].Y;
        }
    }

    [MethodImpl(Hot)]
    private Parts[] WithPointsOf(bool[] isHeld, Parts[] observed)
    {
        Parts[] determined = [.. observed];
        for (int low = 0; low < determined.Length; low++)
        {
            for (int bar = _bars.Start[low]; bar < _bars.Start[low + 1]; bar++)
            {
                if (!isHeld[_bodies.Find(bar)])
                    continue;
                determined[low] |= Parts.Plane;
                determined[_bars.Items[bar]] |= Parts.Plane;
            }
        }
        return determined;
    }
}
