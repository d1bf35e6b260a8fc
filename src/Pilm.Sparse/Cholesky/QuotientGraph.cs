using System.Runtime.CompilerServices;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Greedy elimination on a quotient graph, with the approximate degrees of Amestoy, Davis and Duff. A vertex is a
/// variable until it is eliminated, and then an element: the clique of the variables that it touched. Variables with
/// the same neighbours merge into a supervariable. Those of the halo count in the degrees, but are never eliminated.
/// </summary>
internal sealed class QuotientGraph
{
    // A vertex with more neighbours than this many times √n would be scanned at most steps, so it is ordered last.
    private const int DenseFactor = 10;

    // Few enough to stay in the L1 cache. Only the variables of one element are in the table at a time.
    private const int HashBuckets = 1024;

    private const int None = -1;

    private readonly int _count;
    private readonly Node[] _nodes;
    private readonly PivotQueue _queue;
    private readonly int[] _firstWithHash = Indices.Filled(HashBuckets, None);

    // The members of each supervariable form a ring.
    private readonly int[] _nextMember;

    // For each variable its elements, then the variables that it touches apart from those. No list ever grows.
    private readonly int[] _adjacent;

    // The variables of each element, in the order of elimination.
    private readonly int[] _cliques;
    private int _cliquesEnd;

    private readonly int[] _order;
    private int _ordered;
    private int _firstDense;
    private int _remainingWeight;
    private long _stamp;

    [MethodImpl(Hot)]
    private QuotientGraph(Graph graph, int count, int haloCount)
    {
        int total = count + haloCount;
        _count = count;
        _nodes = new Node[total];
        _queue = new PivotQueue(total);
        _nextMember = Indices.Identity(total);
        _adjacent = GC.AllocateUninitializedArray<int>(graph.Start[total]);
        _order = new int[count];
        _firstDense = count;
        SetDenseVerticesAside(graph);
        int arcs = CopyAdjacency(graph);

        // The live elements never hold more than the arcs that they replace, which leaves room to build one more.
        _cliques = GC.AllocateUninitializedArray<int>(checked(arcs + total + 1));
    }

    /// <summary>Orders the first <paramref name="count"/> vertices, which the halo follows.</summary>
    [MethodImpl(Hot)]
    public static int[] Order(Graph graph, int count, int haloCount)
    {
        var quotient = new QuotientGraph(graph, count, haloCount);
        while (quotient._ordered < quotient._firstDense)
            quotient.Eliminate(quotient._queue.TakeLowest());
        return quotient._order;
    }

    // Rothberg and Eisenstat's approximate fill: the pairs of neighbours, less those that the latest clique has joined.
    // A supervariable eliminates more for that fill. Dividing by the root of its weight costs survey networks fewer
    // flops than dividing by the weight or not at all.
    [MethodImpl(Inline)]
    private static float Score(float degree, float inClique, float weight)
    {
        float fill = (degree * (degree - 1) - inClique * (inClique - 1)) / 2;
        return fill / MathF.Sqrt(weight);
    }

    [MethodImpl(Hot)]
    private void SetDenseVerticesAside(Graph graph)
    {
        int total = _nodes.Length;
        int maxDegree = (int)(DenseFactor * Math.Sqrt(total));
        for (int vertex = total - 1; vertex >= 0; vertex--)
        {
            // Edges within the halo play no part, and do not count.
            int bound = vertex < _count ? total : _count;
            ReadOnlySpan<int> neighbours = graph.Neighbours(vertex);
            if (neighbours.Length <= maxDegree || CountBelow(neighbours, bound) <= maxDegree)
            {
                _nodes[vertex].Weight = 1;
                _remainingWeight++;
            }
            else if (vertex < _count)
            {
                _firstDense--;
                _order[_firstDense] = vertex;
            }
        }
    }

    private static int CountBelow(ReadOnlySpan<int> vertices, int bound)
    {
        int count = 0;
        foreach (int vertex in vertices)
            count += vertex < bound ? 1 : 0;
        return count;
    }

    // Also queues the variables. Returns the number of arcs.
    [MethodImpl(Hot)]
    private int CopyAdjacency(Graph graph)
    {
        Node[] nodes = _nodes;
        int[] adjacent = _adjacent;
        int arcs = 0;
        for (int vertex = 0; vertex < nodes.Length; vertex++)
        {
            ref Node node = ref nodes[vertex];
            if (node.Weight == 0)
                continue;
            node.Start = arcs;
            int bound = vertex < _count ? nodes.Length : _count;
            foreach (int neighbour in graph.Neighbours(vertex))
            {
                if (neighbour < bound && nodes[neighbour].Weight > 0)
                    adjacent[arcs++] = neighbour;
            }
            node.Length = arcs - node.Start;
            node.Degree = node.Length;
            if (vertex < _count)
                _queue.Add(vertex, Score(node.Degree, inClique: 0, weight: 1));
        }
        return arcs;
    }

    [MethodImpl(Hot)]
    private void Eliminate(int pivot)
    {
        if (_cliques.Length - _cliquesEnd <= _nodes.Length)
            CompactCliques();
        AppendToOrder(pivot, _nodes[pivot].Weight);
        Span<int> clique = FormClique(pivot);
        MeasureElements(clique);
        int cliqueWeight = UpdateVariables(pivot, clique);
        MergeIndistinguishable(clique);
        int length = Requeue(clique, cliqueWeight);

        ref Node element = ref _nodes[pivot];
        element.Start = _cliquesEnd;
        element.Length = length;
        element.Degree = cliqueWeight;
        _cliquesEnd += length;
    }

    [MethodImpl(Inline)]
    private void AppendToOrder(int variable, int weight)
    {
        int member = variable;
        for (int i = 0; i < weight; i++)
        {
            _order[_ordered++] = member;
            member = _nextMember[member];
        }
        _remainingWeight -= weight;

        // Until it becomes an element, if it ever does, it has no clique.
        _nodes[variable].Weight = 0;
        _nodes[variable].Degree = 0;
    }

    // The pivot's variables and those of its elements, which it absorbs. Their weights are negated as a mark.
    [MethodImpl(Inline)]
    private Span<int> FormClique(int pivot)
    {
        ref Node node = ref _nodes[pivot];
        ReadOnlySpan<int> adjacent = _adjacent.AsSpan(node.Start, node.Length);
        Span<int> clique = _cliques.AsSpan(_cliquesEnd);
        int length = 0;
        foreach (int index in adjacent[..node.Elements])
        {
            ref Node element = ref _nodes[index];
            length = AddUnmarked(_cliques.AsSpan(element.Start, element.Length), clique, length);
            element.Degree = 0;
        }
        length = AddUnmarked(adjacent[node.Elements..], clique, length);
        return clique[..length];
    }

    // Here and below an entry is always written and only sometimes kept, because a branch would be unpredictable.
    [MethodImpl(Inline)]
    private int AddUnmarked(ReadOnlySpan<int> variables, Span<int> clique, int length)
    {
        Node[] nodes = _nodes;
        foreach (int variable in variables)
        {
            int weight = nodes[variable].Weight;
            int isNew = weight > 0 ? 1 : 0;
            clique[length] = variable;
            length += isNew;
            nodes[variable].Weight = weight - 2 * isNew * weight;
        }
        return length;
    }

    // Finds the weight outside the clique of each element that touches it.
    [MethodImpl(Hot)]
    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        Node[] nodes = _nodes;
        long stamp = NextStamp();
        foreach (int variable in clique)
        {
            _queue.Remove(variable);
            ref Node node = ref nodes[variable];
            int weight = -node.Weight;
            foreach (int index in _adjacent.AsSpan(node.Start, node.Elements))
            {
                // A mark from this step is below the element's whole weight, and an older one is above it.
                ref Node element = ref nodes[index];
                long excess = element.Mark - (stamp + element.Degree);
                element.Mark = stamp + element.Degree + (excess & (excess >> 63)) - weight;
            }
        }
    }

    // Prunes the lists of the clique's variables, adds the pivot to them and bounds their degrees outside the clique.
    // Returns the weight that remains in it.
    [MethodImpl(Hot)]
    private int UpdateVariables(int pivot, ReadOnlySpan<int> clique)
    {
        Node[] nodes = _nodes;
        long stamp = _stamp;
        int cliqueWeight = 0;
        foreach (int variable in clique)
        {
            ref Node node = ref nodes[variable];
            Span<int> list = _adjacent.AsSpan(node.Start, node.Length);
            int kept = 0;
            long degree = 0;
            int hash = 0;
            foreach (int index in list[..node.Elements])
            {
                // An element with nothing outside the clique is absorbed.
                ref Node element = ref nodes[index];
                int outside = (int)(element.Mark - stamp);
                int keep = -(outside > 0 ? 1 : 0);
                element.Degree &= keep;
                list[kept] = index;
                kept -= keep;
                degree += outside & keep;
                hash += index & keep;
            }
            int elements = kept;
            foreach (int index in list[node.Elements..])
            {
                int weight = nodes[index].Weight;
                int keep = -(weight > 0 ? 1 : 0);
                list[kept] = index;
                kept -= keep;
                degree += weight & keep;
                hash += index & keep;
            }

            // Mass elimination: with no neighbour outside the clique, it causes no further fill.
            if (kept == 0 && variable < _count)
            {
                AppendToOrder(variable, -node.Weight);
                continue;
            }

            // The list has lost the pivot or one of its elements, so there is room.
            list[kept] = list[elements];
            list[elements] = pivot;
            node.Elements = elements + 1;
            node.Length = kept + 1;
            node.Degree = (int)Math.Min(node.Degree, degree);
            node.Hash = hash;
            node.NextWithHash = _firstWithHash[hash & (HashBuckets - 1)];
            _firstWithHash[hash & (HashBuckets - 1)] = variable;
            cliqueWeight -= node.Weight;
        }
        return cliqueWeight;
    }

    [MethodImpl(Hot)]
    private void MergeIndistinguishable(ReadOnlySpan<int> clique)
    {
        Node[] nodes = _nodes;
        foreach (int variable in clique)
        {
            ref Node node = ref nodes[variable];
            _firstWithHash[node.Hash & (HashBuckets - 1)] = None;
            if (node.NextWithHash == None || node.Weight == 0)
                continue;

            // The chain leads to the variables before it in the clique.
            for (int other = node.NextWithHash; other != None; other = nodes[other].NextWithHash)
            {
                if (nodes[other].Hash == node.Hash && nodes[other].Weight != 0 && AreIndistinguishable(variable, other))
                {
                    Merge(variable, other);
                    break;
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private bool AreIndistinguishable(int variable, int other)
    {
        Node[] nodes = _nodes;
        ref Node a = ref nodes[variable];
        ref Node b = ref nodes[other];
        if (a.Length != b.Length || (variable < _count) != (other < _count))
            return false;
        long stamp = NextStamp();
        foreach (int index in _adjacent.AsSpan(a.Start, a.Length))
            nodes[index].Mark = stamp;
        foreach (int index in _adjacent.AsSpan(b.Start, b.Length))
        {
            if (nodes[index].Mark != stamp)
                return false;
        }
        return true;
    }

    [MethodImpl(Inline)]
    private void Merge(int variable, int into)
    {
        ref Node node = ref _nodes[variable];
        _nodes[into].Weight += node.Weight;
        node.Weight = 0;
        node.Degree = 0;
        (_nextMember[variable], _nextMember[into]) = (_nextMember[into], _nextMember[variable]);
    }

    // Unmarks and scores the variables that remain in the clique, and moves them to its start. Returns their number.
    [MethodImpl(Hot)]
    private int Requeue(Span<int> clique, int cliqueWeight)
    {
        int length = 0;
        foreach (int variable in clique)
        {
            ref Node node = ref _nodes[variable];
            int weight = -node.Weight;
            if (weight == 0)
                continue;
            node.Weight = weight;
            node.Degree = Math.Min(node.Degree + cliqueWeight, _remainingWeight) - weight;
            clique[length++] = variable;
            if (variable < _count)
                _queue.Add(variable, Score(node.Degree, cliqueWeight - weight, weight));
        }
        return length;
    }

    // Stamps fall by more than any weight, so no mark ever has to be cleared.
    [MethodImpl(Inline)]
    private long NextStamp()
    {
        _stamp -= 2L * _nodes.Length + 1;
        return _stamp;
    }

    [MethodImpl(Hot)]
    private void CompactCliques()
    {
        _cliquesEnd = 0;
        foreach (int vertex in _order.AsSpan(0, _ordered))
        {
            ref Node element = ref _nodes[vertex];
            if (element.Degree == 0)
                continue;
            Array.Copy(_cliques, element.Start, _cliques, _cliquesEnd, element.Length);
            element.Start = _cliquesEnd;
            _cliquesEnd += element.Length;
        }
    }

    private struct Node
    {
        /// <summary>The last stamp that it met. For an element, plus its weight outside the pivot's clique.</summary>
        public long Mark;

        /// <summary>Where its list starts: a variable's in the adjacency lists, an element's in the cliques.</summary>
        public int Start;

        public int Length;

        /// <summary>How many entries of a variable's list are elements.</summary>
        public int Elements;

        /// <summary>The vertices that a variable stands for. Zero for every other node.</summary>
        public int Weight;

        /// <summary>A bound on a variable's external degree, or an element's weight. Zero once absorbed.</summary>
        public int Degree;

        public int Hash;
        public int NextWithHash;
    }
}
