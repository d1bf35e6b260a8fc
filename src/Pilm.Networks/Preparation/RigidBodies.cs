using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Proves plane positions determined without a factorisation. A measured length is a rigid bar, an angle or a direction
/// set welds two bars together, and a body of bars that holds two known points cannot move. That settles most of a real
/// network, and leaves only the rest to the null space.
/// </summary>
/// <remarks>Threads number the bars and weld them in any order, which changes no body.</remarks>
internal sealed class RigidBodies
{
    private const int None = -1;

    // The bars of a point with more are sorted.
    private const int MaxBarsScanned = 64;

    private readonly Network _network;
    private readonly int _threads;
    private readonly bool[] _isBar;

    // The bars by their lower end, each as its higher one. A bar's number is its position here.
    private readonly IndexLists _bars;
    private readonly SharedSets _bodies;

    private RigidBodies(Network network, int threads)
    {
        _network = network;
        _threads = threads;
        _isBar = Array.ConvertAll(ObservationKind.All, kind =>
            kind.IsDistance && kind.Needs(network.Layout) == Parts.Plane
        );
        _bars = FindBars();
        _bodies = new SharedSets(_bars.Items.Length, threads);
    }

    /// <summary>Adds what follows to the parts of points that are observed directly.</summary>
    public static Parts[] Determined(Network network, Parts[] observed, int threads = 1)
    {
        // A length with an unknown bias or scale is no bar.
        if (!network.HasPlane || network.IsCalibrated)
            return observed;
        var bodies = new RigidBodies(network, threads);
        if (bodies._bars.Items.Length == 0)
            return observed;
        int[] firstBarOfSet = Indices.Filled(network.SetCount, None);
        Ranges.For(network.Observations.Length, threads, (first, end) => bodies.Weld(first, end, firstBarOfSet));
        return bodies.WithPointsOf(bodies.HeldBodies(observed), observed);
    }

    private IndexLists FindBars()
    {
        int pointCount = _network.Points.Length;
        var start = new int[pointCount + 1];
        Ranges.For(_network.Observations.Length, _threads, (first, end) => CountBars(first, end, start));
        for (int p = 0; p < pointCount; p++)
            start[p + 1] += start[p];

        int[] higherEnds = GC.AllocateUninitializedArray<int>(start[^1]);
        Ranges.For(_network.Observations.Length, _threads, (first, end) => ListBars(first, end, start, higherEnds));
        foreach (int hub in IndexSearch.Where(pointCount, _threads, p => start[p + 1] - start[p] > MaxBarsScanned))
            higherEnds.AsSpan(start[hub]..start[hub + 1]).Sort();
        return new IndexLists(start, higherEnds);
    }

    private void CountBars(int first, int end, int[] counts)
    {
        foreach (ref readonly Observation observation in _network.Observations.AsSpan(first..end))
        {
            if (observation.IsInUse && _isBar[observation.Kind.Number])
                Interlocked.Increment(ref counts[observation.Ends.Low]);
        }
    }

    // Each list is filled from its end, which leaves `start` at its beginning.
    private void ListBars(int first, int end, int[] start, int[] higherEnds)
    {
        foreach (ref readonly Observation observation in _network.Observations.AsSpan(first..end))
        {
            if (observation.IsInUse && _isBar[observation.Kind.Number])
                higherEnds[Interlocked.Decrement(ref start[observation.Ends.Low])] = observation.Ends.High;
        }
    }

    [MethodImpl(Hot)]
    private void Weld(int first, int end, int[] firstBarOfSet)
    {
        // The bars of a batch are found before any is joined, so that the misses of the cache overlap.
        const int BatchRows = 64;
        Span<(int Bar, int Other)> welds = stackalloc (int, int)[BatchRows];
        for (int row = first; row < end; row += BatchRows)
        {
            Span<Observation> batch = _network.Observations.AsSpan(row..Math.Min(row + BatchRows, end));
            foreach (ref readonly Observation observation in batch)
            {
                ExpectBar(observation.From, observation.To);
                ExpectBar(observation.From, observation.ThirdPoint);
            }

            int count = 0;
            foreach (ref readonly Observation observation in batch)
            {
                ObservationKind kind = observation.Kind;
                if (!observation.IsInUse || !(kind.HasSet || kind == ObservationKind.Angle))
                    continue;
                int bar = BarBetween(observation.From, observation.To);
                if (bar == None)
                    continue;
                int other = kind.HasSet
                    ? Interlocked.CompareExchange(ref firstBarOfSet[observation.Set], bar, None)
                    : BarBetween(observation.From, observation.ThirdPoint);
                if (other == None)
                    continue;
                _bodies.Expect(bar);
                _bodies.Expect(other);
                welds[count++] = (bar, other);
            }
            foreach (var (bar, other) in welds[..count])
                _bodies.Join(bar, other);
        }
    }

    // Either point may be none.
    [MethodImpl(Inline)]
    private void ExpectBar(int a, int b) =>
        Cache.Fetch(ref _bars.Items[Math.Min(_bars.Start[Math.Max(0, Math.Min(a, b))], _bars.Items.Length - 1)]);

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
    private bool[] HeldBodies(Parts[] observed)
    {
        Point[] points = _network.Points;
        var isKnown = new bool[points.Length];
        foreach (int p in IndexSearch.Where(points.Length, _threads, IsKnown))
            isKnown[p] = true;

        // Each counts from 1, so that fresh memory has none.
        var firstKnown = new int[_bars.Items.Length];
        var isHeld = new bool[_bars.Items.Length];
        Ranges.For(points.Length, _threads, (first, end) =>
        {
            for (int low = first; low < end; low++)
            {
                for (int bar = _bars.Start[low]; bar < _bars.Start[low + 1]; bar++)
                {
                    if (isKnown[low])
                        Hold(bar, low);
                    if (isKnown[_bars.Items[bar]])
                        Hold(bar, _bars.Items[bar]);
                }
            }
        });
        return isHeld;

        bool IsKnown(int p) => points[p].Plane == Role.Fixed || observed[p].Has(Parts.Plane);

        void Hold(int bar, int point)
        {
            int body = _bodies.Find(bar);
            if (isHeld[body])
                return;
            Interlocked.CompareExchange(ref firstKnown[body], point + 1, 0);
            if (points[firstKnown[body] - 1].Position != points[point].Position)
                isHeld[body] = true;
        }
    }

    // All threads add the same part, so none can undo another's.
    private Parts[] WithPointsOf(bool[] isHeld, Parts[] observed)
    {
        Parts[] determined = [.. observed];
        Ranges.For(determined.Length, _threads, (first, end) =>
        {
            for (int low = first; low < end; low++)
            {
                for (int bar = _bars.Start[low]; bar < _bars.Start[low + 1]; bar++)
                {
                    if (!isHeld[_bodies.Find(bar)])
                        continue;
                    determined[low] |= Parts.Plane;
                    determined[_bars.Items[bar]] |= Parts.Plane;
                }
            }
        });
        return determined;
    }
}
