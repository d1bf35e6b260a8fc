using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling.Distortion;

/// <summary>
/// Puts vertices in levels, each of which fills the gaps of the earlier ones at half their spacing. A vertex reaches as
/// far as a few of its level's spacings, so those that reach a place surround it at every scale, however they cluster.
/// Only distances decide, so a turn or a shift of the map changes nothing.
/// </summary>
internal sealed class CoarseToFine
{
    /// <summary>So many of the first reach everywhere, so a search for as many never falls short.</summary>
    public const int Everywhere = 20;

    private const int None = -1;
    private const double ReachInSpacings = 2.5;

    // In metres. The last level takes all that are left.
    private const double MinSpacing = 1e-3;

    // A vertex of another sheet counts as three times as far away.
    private const double SquaredSheetFactor = 9;

    private readonly OldMap _map;
    private readonly Complex[] _positions;
    private readonly int[] _nextInCell;
    private readonly List<Level> _levels = [];

    /// <param name="map">Has the vertices.</param>
    /// <param name="vertices">Of equal candidates the earlier is taken first.</param>
    public CoarseToFine(OldMap map, int[] vertices)
    {
        _map = map;
        Order = new int[vertices.Length];
        Vertices = new int[vertices.Length];
        _positions = new Complex[vertices.Length];
        _nextInCell = new int[vertices.Length];
        double radius = vertices.Max(vertex => (map.Vertices[vertex] - map.Vertices[vertices[0]]).Magnitude);
        List<int> left = [.. Indices.Identity(vertices.Length)];
        for (double spacing = Math.ScaleB(1, Math.ILogB(1 + radius)); left.Count > 0; spacing /= 2)
            left = AddLevel(vertices, left, spacing);
        foreach (Level level in _levels)
            Enter(level, Math.Max(Everywhere, level.First), level.End);
    }

    /// <summary>For each rank, the index among the vertices as they were given.</summary>
    public int[] Order { get; }

    /// <summary>By rank.</summary>
    public int[] Vertices { get; }

    /// <summary>The ranks of those that reach a vertex, nearest first, and as many as fit.</summary>
    /// <param name="vertex">Any of the map.</param>
    /// <param name="found">Is returned, cut to their number.</param>
    /// <param name="end">Only ranks below it count.</param>
    [MethodImpl(Hot)]
    public Span<int> Around(int vertex, Span<int> found, int end = int.MaxValue)
    {
        var nearest = new Nearest(found, stackalloc double[found.Length]);
        Complex at = _map.Vertices[vertex];
        for (int index = _levels.Count - 1; index >= 0; index--)
        {
            Level level = _levels[index];
            if (level.First >= end)
                continue;
            double reach = Math.Min(level.CellSize, Math.Sqrt(nearest.Limit));
            foreach (long cell in new Cells(at, reach, level.CellSize))
            {
                for (int rank = level.HeadOf(cell); rank != None; rank = _nextInCell[rank])
                {
                    if (rank < end && SquareTo(at, rank) is var square && square <= reach * reach)
                        nearest.Offer(rank, square * FactorBetween(vertex, rank));
                }
            }
        }
        for (int rank = 0; rank < Math.Min(Everywhere, Math.Min(end, Order.Length)); rank++)
            nearest.Offer(rank, SquareTo(at, rank) * FactorBetween(vertex, rank));
        return found[..nearest.Count];
    }

    // Returns the vertices that are still left.
    [MethodImpl(Hot)]
    private List<int> AddLevel(int[] vertices, List<int> candidates, double spacing)
    {
        int first = vertices.Length - candidates.Count;
        var taken = new Level(0, first, 2 * spacing);
        Enter(taken, 0, first);
        var (end, blocker) = (first, None);
        List<int> left = [];
        foreach (int candidate in candidates)
        {
            blocker = spacing < MinSpacing ? None : BlockerOf(vertices[candidate], spacing, taken, blocker);
            if (blocker != None)
            {
                left.Add(candidate);
                continue;
            }
            (Order[end], Vertices[end]) = (candidate, vertices[candidate]);
            _positions[end] = _map.Vertices[vertices[candidate]];
            Enter(taken, end, ++end);
        }
        if (end > Math.Max(first, Everywhere))
            _levels.Add(new Level(first, end, ReachInSpacings * spacing));
        return left;
    }

    // Vertices come along their rings, so what was too near the last one is often too near this one.
    [MethodImpl(Hot)]
    private int BlockerOf(int vertex, double spacing, Level taken, int likely)
    {
        Complex at = _map.Vertices[vertex];
        if (likely != None && Blocks(likely))
            return likely;
        foreach (long cell in new Cells(at, spacing, taken.CellSize))
        {
            for (int rank = taken.HeadOf(cell); rank != None; rank = _nextInCell[rank])
            {
                if (Blocks(rank))
                    return rank;
            }
        }
        return None;

        bool Blocks(int rank) => SquareTo(at, rank) * FactorBetween(vertex, rank) < spacing * spacing;
    }

    [MethodImpl(Hot)]
    private void Enter(Level level, int first, int end)
    {
        for (int rank = first; rank < end; rank++)
        {
            long cell = Cells.Of(_positions[rank], level.CellSize);
            ref int head = ref CollectionsMarshal.GetValueRefOrAddDefault(level.Heads, cell, out bool exists);
            (_nextInCell[rank], head) = (exists ? head : None, rank);
        }
    }

    [MethodImpl(Inline)]
    private double SquareTo(Complex at, int rank)
    {
        var (dx, dy) = (at.Real - _positions[rank].Real, at.Imaginary - _positions[rank].Imaginary);
        return dx * dx + dy * dy;
    }

    [MethodImpl(Inline)]
    private double FactorBetween(int vertex, int rank) =>
        _map.Sheets.Length == 0 || _map.Sheets[vertex].Meet(_map.Sheets[Vertices[rank]]) ? 1 : SquaredSheetFactor;

    /// <summary>Some ranks, as a list for each cell of a grid.</summary>
    private sealed record Level(int First, int End, double CellSize)
    {
        public Dictionary<long, int> Heads { get; } = [];

        [MethodImpl(Inline)]
        public int HeadOf(long cell) => Heads.TryGetValue(cell, out int head) ? head : None;
    }

    /// <summary>The cells of a grid that a square around a position touches.</summary>
    private struct Cells(Complex at, double reach, double size)
    {
        // Spreads the keys of neighbouring columns over a hash table.
        private const long ColumnStep = 0x1_9E37_79B9_7F4B;

        private readonly long _lastColumn = IndexOf(at.Real + reach, size);
        private readonly long _firstRow = IndexOf(at.Imaginary - reach, size);
        private readonly long _lastRow = IndexOf(at.Imaginary + reach, size);
        private long _column = IndexOf(at.Real - reach, size) - 1;
        private long _row = long.MaxValue;

        public readonly long Current => unchecked(_column * ColumnStep + _row);

        public static long Of(Complex at, double size) =>
            unchecked(IndexOf(at.Real, size) * ColumnStep + IndexOf(at.Imaginary, size));

        public readonly Cells GetEnumerator() => this;

        [MethodImpl(Inline)]
        public bool MoveNext()
        {
            (_column, _row) = _row < _lastRow ? (_column, _row + 1) : (_column + 1, _firstRow);
            return _column <= _lastColumn;
        }

        [MethodImpl(Inline)]
        private static long IndexOf(double coordinate, double size) => (long)Math.Floor(coordinate / size);
    }

    /// <summary>The nearest of those that it is offered, in order.</summary>
    private ref struct Nearest(Span<int> ranks, Span<double> squares)
    {
        private readonly Span<int> _ranks = ranks;
        private readonly Span<double> _squares = squares;

        public int Count { get; private set; }

        public readonly double Limit => Count < _ranks.Length ? double.PositiveInfinity : _squares[^1];

        [MethodImpl(Inline)]
        public void Offer(int rank, double square)
        {
            if (square >= Limit)
                return;
            Count = Math.Min(Count + 1, _ranks.Length);
            int slot = Count - 1;
            for (; slot > 0 && _squares[slot - 1] > square; slot--)
                (_ranks[slot], _squares[slot]) = (_ranks[slot - 1], _squares[slot - 1]);
            (_ranks[slot], _squares[slot]) = (rank, square);
        }
    }
}
