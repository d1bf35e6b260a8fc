using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Continuation;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Sets aside the given plane positions that would only mislead: placeholders such as the station's own position or
/// zero, and those that most of their lengths contradict.
/// </summary>
internal sealed class UselessStarts(Network network, IEnumerable<int> partlyHeld, int threads)
{
    // A length is contradicted if the starts miss it by this share, and by more than any noise.
    private const double GrossShare = 0.5;

    // The points of so many observations are on their way from memory.
    private const int Lead = 12;

    private readonly Dictionary<int, Complex> _setAside = [];
    private readonly Sort[] _sorts = Array.ConvertAll(ObservationKind.All, kind => SortOf(kind, network.Layout));

    // What an observation says of the starts of its points.
    [Flags]
    private enum Sort
    {
        None = 0,
        Apart = 1,
        NoLonger = 2,
        NoShorter = 4,
    }

    private Point[] Points => network.Points;

    private Observation[] Observations => network.Observations;

    public int[] Find()
    {
        bool[] isOpen = OnlyStarts();
        if (!isOpen.Contains(true))
            return [];
        List<int> doubtful = Ranges.Collect(Observations.Length, threads, DoubtfulAmong);
        if (doubtful.Count == 0)
            return [];

        var contradicted = new int[Points.Length];
        List<(int A, int B)> coincident = [];
        foreach (int row in doubtful)
            Tally(Observations[row], contradicted, coincident);
        int[] lengths = LengthsAt(contradicted);
        List<int> mostly = IndexSearch.Where(Points.Length, threads, p => isOpen[p] && ShareAt(p) > GrossShare);
        return [.. mostly.Union(coincident.SelectMany(WorseEnds))];

        double ShareAt(int point) => (double)contradicted[point] / Math.Max(1, lengths[point]);
        IEnumerable<int> WorseEnds((int A, int B) ends)
        {
            int[] open = Array.FindAll([ends.A, ends.B], point => isOpen[point]);
            return open.Where(point => ShareAt(point) == open.Max(ShareAt));
        }
    }

    public void SetAside(int[] useless)
    {
        foreach (int point in useless)
        {
            _setAside[point] = Points[point].Position;
            Points[point].Position = Complex.NaN;
        }
    }

    /// <summary>Gives those back for which nothing better was found, and names the rest.</summary>
    public void Settle()
    {
        int[] derived = [.. _setAside.Keys.Where(point => network.Points[point].HasPlane)];
        foreach (int point in _setAside.Keys.Except(derived))
            network.Points[point].Position = _setAside[point];
        if (derived.Length > 0)
            network.Warnings.Add(
                "The starting values of these points lie on another point or far from where their observations put "
                    + $"them, and were derived anew: {network.QuotedIds(derived)}."
            );
    }

    // A range may have any bias, and a slope distance may be plumb.
    private static Sort SortOf(ObservationKind kind, Layout layout)
    {
        Parts needs = kind.Needs(layout);
        if (kind.PointCount == 1 || !(kind.IsAngular || kind.IsDistance) || !needs.Has(Parts.Plane))
            return Sort.None;
        if (!kind.IsDistance)
            return Sort.Apart;
        Sort all = needs == Parts.Plane ? Sort.Apart | Sort.NoLonger | Sort.NoShorter : Sort.NoLonger;
        return kind == ObservationKind.Range ? all & Sort.Apart : all;
    }

    // The starts of a datum point, or of one that is observed or partly held, have a meaning of their own.
    private bool[] OnlyStarts()
    {
        var isOpen = new bool[Points.Length];
        Ranges.For(Points.Length, threads, (first, end) =>
        {
            for (int p = first; p < end; p++)
                isOpen[p] = Points[p].Plane == Role.Free && Points[p].HasPlane;
        });
        ObservationKind ofX = ObservationKind.X;
        Ranges.For(Observations.Length, threads, (first, end) =>
        {
            foreach (ref readonly Observation observation in Observations.AsSpan(first..end))
            {
                if (observation.Kind == ofX && observation.IsInUse)
                    isOpen[observation.From] = false;
            }
        });
        foreach (int point in partlyHeld)
            isOpen[point] = false;
        return isOpen;
    }

    [MethodImpl(Hot)]
    private List<int> DoubtfulAmong(int first, int end)
    {
        List<int> doubtful = [];
        Point[] points = Points;
        ReadOnlySpan<Observation> sights = Observations.AsSpan(first..end);
        for (int at = 0; at < sights.Length; at++)
        {
            // An observation has −1 for a point that it lacks.
            ref readonly Observation later = ref sights[Math.Min(at + Lead, sights.Length - 1)];
            Cache.Fetch(ref points[later.From]);
            Cache.Fetch(ref points[Math.Max(0, later.To)]);
            Cache.Fetch(ref points[Math.Max(0, later.ThirdPoint)]);

            ref readonly Observation sight = ref sights[at];
            if (IsContradicted(sight) || Coincides(sight, slot: 1) || Coincides(sight, slot: 2))
                doubtful.Add(first + at);
        }
        return doubtful;
    }

    private void Tally(in Observation sight, int[] contradicted, List<(int, int)> coincident)
    {
        for (int slot = 1; slot < sight.PointCount; slot++)
        {
            if (Coincides(sight, slot))
                coincident.Add((sight.From, sight.PointAt(slot)));
        }
        if (!IsContradicted(sight))
            return;
        contradicted[sight.From]++;
        contradicted[sight.To]++;
    }

    // Counted only at the points that have a contradicted one.
    private int[] LengthsAt(int[] contradicted)
    {
        var lengths = new int[Points.Length];
        Ranges.For(Observations.Length, threads, (first, end) =>
        {
            foreach (ref readonly Observation sight in Observations.AsSpan(first..end))
            {
                if (contradicted[sight.From] + contradicted[Math.Max(0, sight.To)] == 0)
                    continue;
                if (!Says(sight, Sort.NoLonger) || double.IsNaN(SpanOf(sight)))
                    continue;
                Interlocked.Increment(ref lengths[sight.From]);
                Interlocked.Increment(ref lengths[sight.To]);
            }
        });
        return lengths;
    }

    [MethodImpl(Inline)]
    private bool Says(in Observation sight, Sort sort) => sight.IsInUse && (_sorts[sight.Kind.Number] & sort) != 0;

    [MethodImpl(Inline)]
    private bool Coincides(in Observation sight, int slot) =>
        slot < sight.PointCount
        && Points[sight.From].Position == Points[sight.PointAt(slot)].Position
        && Says(sight, Sort.Apart);

    [MethodImpl(Inline)]
    private bool IsContradicted(in Observation sight)
    {
        if (!Says(sight, Sort.NoLonger))
            return false;
        double excess = SpanOf(sight) - sight.Value;
        double allowed = GrossShare * sight.Value + Multistart.GrossSigmas * sight.Sigma;
        return excess > allowed || (-excess > allowed && Says(sight, Sort.NoShorter));
    }

    [MethodImpl(Inline)]
    private double SpanOf(in Observation sight)
    {
        double east = Points[sight.To].X - Points[sight.From].X;
        double north = Points[sight.To].Y - Points[sight.From].Y;
        return Math.Sqrt(east * east + north * north);
    }
}
