namespace Pilm.Sparse.Partitioning;

/// <summary>
/// Lowers the cut by short Fiduccia-Mattheyses searches, each grown from one boundary vertex and
/// undone back to the best point that it passed.
/// </summary>
internal sealed class Refinement
{
    private const int Patience = 24;
    private const int MostPasses = 4;

    // Rating a hub again after every move beside it would take quadratic time.
    private const int HubDegree = 256;

    private readonly WeightedGraph _graph;
    private readonly int[] _part;
    private readonly long[] _capacity;
    private readonly long[] _load;
    private readonly int[] _pull;
    private readonly int[] _movedInPass;
    private readonly PriorityQueue<int, long> _candidates = new();
    private readonly List<(int Vertex, int From)> _moves = [];
    private int _pass;
    private int _offers;

    private Refinement(WeightedGraph graph, int[] part, long[] capacity)
    {
        (_graph, _part, _capacity) = (graph, part, capacity);
        _load = new long[capacity.Length];
        _pull = new int[capacity.Length];
        _movedInPass = new int[graph.VertexCount];
        for (int v = 0; v < part.Length; v++)
            _load[part[v]] += graph.VertexWeight[v];
    }

    /// <summary>Improves <paramref name="part"/> in place, and returns the weight of the cut.</summary>
    public static long Improve(WeightedGraph graph, int[] part, long[] capacity) =>
        new Refinement(graph, part, capacity).Run();

    private long Run()
    {
        var (boundary, cut) = FindBoundary();
        for (_pass = 1; _pass <= MostPasses; _pass++)
        {
            long before = cut;
            foreach (int v in boundary)
                if (_load[_part[v]] > _capacity[_part[v]])
                    cut -= Unload(v);
            for (int i = 0, count = boundary.Count; i < count; i++)
            {
                if (_movedInPass[boundary[i]] == _pass)
                    continue;
                cut -= Search(boundary[i]);
                foreach (var (moved, _) in _moves)
                    boundary.Add(moved);
            }
            if (Math.Abs(before - cut) * 100 <= cut)
                break;
        }
        return cut;
    }

    private (List<int> Boundary, long Cut) FindBoundary()
    {
        int[] start = _graph.Shape.Start,
            adjacent = _graph.Shape.Adjacent,
            part = _part;
        List<int> boundary = [];
        long arcs = 0;
        for (int v = 0; v < part.Length; v++)
        {
            long before = arcs;
            for (int arc = start[v]; arc < start[v + 1]; arc++)
                if (part[adjacent[arc]] != part[v])
                    arcs += _graph.ArcWeight(arc);
            if (arcs > before)
                boundary.Add(v);
        }
        return (boundary, arcs / 2);
    }

    private int Unload(int vertex)
    {
        var (target, gain, _) = BestMove(vertex);
        if (target < 0)
            return 0;
        Move(vertex, target);
        return gain;
    }

    private long Search(int seed)
    {
        _moves.Clear();
        var (seedTarget, seedGain, held) = BestMove(seed);
        if (seedTarget < 0 || -2 * seedGain > held)
            return 0;

        _candidates.Clear();
        _candidates.Enqueue(seed, Priority(seedGain));
        long total = 0,
            best = 0;
        int bestCount = 0;
        while (_moves.Count - bestCount < Patience && _candidates.TryDequeue(out int v, out long priority))
        {
            if (_movedInPass[v] == _pass)
                continue;
            var (target, gain, _) = BestMove(v);
            if (target < 0 || gain < -(priority >> 32))
                continue;

            _moves.Add((v, _part[v]));
            _movedInPass[v] = _pass;
            Move(v, target);
            total += gain;
            if (total >= best)
                (best, bestCount) = (total, _moves.Count);
            foreach (int w in _graph.Shape.Neighbours(v))
                if (_part[w] != target)
                    Offer(w);
        }

        for (int i = _moves.Count - 1; i >= bestCount; i--)
            Move(_moves[i].Vertex, _moves[i].From);
        _moves.RemoveRange(bestCount, _moves.Count - bestCount);
        return best;
    }

    private void Offer(int vertex)
    {
        if (_movedInPass[vertex] == _pass || _graph.Shape.Neighbours(vertex).Length > HubDegree)
            return;
        var (target, gain, _) = BestMove(vertex);
        if (target >= 0)
            _candidates.Enqueue(vertex, Priority(gain));
    }

    // The highest gain first, and among equals the newest, which keeps a search in one place.
    private long Priority(int gain) => (long)-gain << 32 | (uint)(int.MaxValue - _offers++);

    private (int Target, int Gain, int Held) BestMove(int vertex)
    {
        int[] adjacent = _graph.Shape.Adjacent,
            part = _part,
            pull = _pull;
        int first = _graph.Shape.Start[vertex],
            last = _graph.Shape.Start[vertex + 1];
        int home = part[vertex],
            weight = _graph.VertexWeight[vertex];
        for (int arc = first; arc < last; arc++)
            pull[part[adjacent[arc]]] += _graph.ArcWeight(arc);

        int held = pull[home],
            target = -1,
            strongest = 0;
        pull[home] = 0;
        for (int arc = first; arc < last; arc++)
        {
            int other = part[adjacent[arc]];
            if (pull[other] > strongest && _load[other] + weight <= _capacity[other])
                (target, strongest) = (other, pull[other]);
            pull[other] = 0;
        }
        return (_load[home] > weight ? target : -1, strongest - held, held);
    }

    private void Move(int vertex, int target)
    {
        _load[_part[vertex]] -= _graph.VertexWeight[vertex];
        _load[target] += _graph.VertexWeight[vertex];
        _part[vertex] = target;
    }
}
