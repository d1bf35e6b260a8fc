namespace Pilm.Sparse.Partitioning;

/// <summary>
/// Lowers the edge cut by localised Fiduccia-Mattheyses searches. Each grows from one boundary vertex, may climb
/// through worse cuts, and is rolled back to the best one that it passed.
/// </summary>
internal sealed class Refinement
{
    // A search that has found nothing better for this many moves seldom does later.
    private const int MaxMovesWithoutGain = 24;

    // The first passes gain nearly all; they end once one changes the cut by no more than 1 in 100.
    private const int MaxPasses = 4;
    private const int CutPerNegligibleChange = 100;

    // Rating a hub again after every move beside it would take quadratic time.
    private const int MaxRatedDegree = 256;

    private readonly WeightedGraph _graph;
    private readonly int[] _part;
    private readonly long[] _maxWeight;
    private readonly long[] _partWeight;

    // The edge weight from one vertex to each part; all zeros between calls of BestMove.
    private readonly int[] _connection;

    // A vertex moves at most once in a pass.
    private readonly int[] _lockedInPass;
    private readonly GainQueue _candidates = new();
    private readonly List<(int Vertex, int From)> _moves = [];
    private int _pass;

    private Refinement(WeightedGraph graph, int[] part, long[] maxWeight)
    {
        _graph = graph;
        _part = part;
        _maxWeight = maxWeight;
        _partWeight = new long[maxWeight.Length];
        _connection = new int[maxWeight.Length];
        _lockedInPass = new int[graph.VertexCount];
        for (int v = 0; v < part.Length; v++)
            _partWeight[part[v]] += graph.VertexWeight[v];
    }

    /// <summary>Improves <paramref name="part"/> in place, and returns the weight of the cut.</summary>
    public static long Refine(WeightedGraph graph, int[] part, long[] maxWeight) =>
        new Refinement(graph, part, maxWeight).Run();

    private long Run()
    {
        var (boundary, cut) = FindBoundary();
        for (_pass = 1; _pass <= MaxPasses; _pass++)
        {
            long gain = Rebalance(boundary);
            gain += SearchFromEach(boundary);
            cut -= gain;
            if (Math.Abs(gain) * CutPerNegligibleChange <= cut)
                break;
        }
        return cut;
    }

    private (List<int> Boundary, long Cut) FindBoundary()
    {
        int[] start = _graph.Structure.Start;
        int[] adjacent = _graph.Structure.Adjacent;
        int[] part = _part;
        List<int> boundary = [];
        long cutArcs = 0;
        for (int v = 0; v < part.Length; v++)
        {
            long externalDegree = 0;
            for (int arc = start[v]; arc < start[v + 1]; arc++)
            {
                if (part[adjacent[arc]] != part[v])
                    externalDegree += _graph.ArcWeight(arc);
            }
            if (externalDegree > 0)
                boundary.Add(v);
            cutArcs += externalDegree;
        }
        return (boundary, cutArcs / 2);
    }

    // Moves boundary vertices out of overweight parts, whatever that does to the cut. Returns the gain.
    private long Rebalance(List<int> boundary)
    {
        long gain = 0;
        foreach (int v in boundary)
        {
            if (_partWeight[_part[v]] <= _maxWeight[_part[v]])
                continue;
            Move move = BestMove(v);
            if (!move.IsPossible)
                continue;
            Assign(v, move.Target);
            gain += move.Gain;
        }
        return gain;
    }

    // The vertices that move join the boundary for the next pass. Returns the gain.
    private long SearchFromEach(List<int> boundary)
    {
        long gain = 0;
        int seeds = boundary.Count;
        for (int i = 0; i < seeds; i++)
        {
            if (IsLocked(boundary[i]))
                continue;
            gain += Search(boundary[i]);
            foreach (var (moved, _) in _moves)
                boundary.Add(moved);
        }
        return gain;
    }

    private long Search(int seed)
    {
        // A seed that would lose more than half of its internal degree is no promising start.
        _moves.Clear();
        Move first = BestMove(seed);
        if (!first.IsPossible || -2 * first.Gain > first.InternalDegree)
            return 0;

        _candidates.Clear();
        _candidates.Enqueue(seed, first.Gain);
        long gain = 0;
        long bestGain = 0;
        int bestCount = 0;
        while (_moves.Count - bestCount < MaxMovesWithoutGain && _candidates.TryDequeue(out int v, out int queuedGain))
        {
            if (IsLocked(v))
                continue;
            Move move = BestMove(v);
            if (!move.IsPossible || move.Gain < queuedGain)
                continue;

            _moves.Add((v, _part[v]));
            _lockedInPass[v] = _pass;
            Assign(v, move.Target);
            gain += move.Gain;
            if (gain >= bestGain)
            {
                bestGain = gain;
                bestCount = _moves.Count;
            }
            foreach (int w in _graph.Structure.Neighbours(v))
            {
                if (_part[w] != move.Target)
                    Rate(w);
            }
        }
        RollBackTo(bestCount);
        return bestGain;
    }

    private void RollBackTo(int moveCount)
    {
        for (int i = _moves.Count - 1; i >= moveCount; i--)
            Assign(_moves[i].Vertex, _moves[i].From);
        _moves.RemoveRange(moveCount, _moves.Count - moveCount);
    }

    private void Rate(int vertex)
    {
        if (IsLocked(vertex) || _graph.Structure.Neighbours(vertex).Length > MaxRatedDegree)
            return;
        Move move = BestMove(vertex);
        if (move.IsPossible)
            _candidates.Enqueue(vertex, move.Gain);
    }

    // To the neighbouring part with room that the vertex is most strongly connected to.
    private Move BestMove(int vertex)
    {
        int[] adjacent = _graph.Structure.Adjacent;
        int[] part = _part;
        int[] connection = _connection;
        int firstArc = _graph.Structure.Start[vertex];
        int endArc = _graph.Structure.Start[vertex + 1];
        int home = part[vertex];
        int weight = _graph.VertexWeight[vertex];
        for (int arc = firstArc; arc < endArc; arc++)
            connection[part[adjacent[arc]]] += _graph.ArcWeight(arc);

        int internalDegree = connection[home];
        connection[home] = 0;
        int target = Move.Nowhere;
        int strongest = 0;
        for (int arc = firstArc; arc < endArc; arc++)
        {
            int other = part[adjacent[arc]];
            if (connection[other] > strongest && _partWeight[other] + weight <= _maxWeight[other])
            {
                target = other;
                strongest = connection[other];
            }
            connection[other] = 0;
        }
        bool wouldEmptyHome = _partWeight[home] <= weight;
        return new Move(wouldEmptyHome ? Move.Nowhere : target, strongest - internalDegree, internalDegree);
    }

    private bool IsLocked(int vertex) => _lockedInPass[vertex] == _pass;

    private void Assign(int vertex, int target)
    {
        _partWeight[_part[vertex]] -= _graph.VertexWeight[vertex];
        _partWeight[target] += _graph.VertexWeight[vertex];
        _part[vertex] = target;
    }

    /// <param name="Target">The part to move to.</param>
    /// <param name="Gain">By how much the cut would fall.</param>
    /// <param name="InternalDegree">The weight of the vertex's edges within its present part.</param>
    private readonly record struct Move(int Target, int Gain, int InternalDegree)
    {
        public const int Nowhere = -1;

        public bool IsPossible => Target != Nowhere;
    }
}
