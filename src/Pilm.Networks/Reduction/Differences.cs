using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Reduction;

/// <summary>The value at one node less that at another, and by how much drift may make the values miss it.</summary>
internal readonly record struct Difference(int From, int To, Complex Value, double Tolerance);

/// <summary>What is carried along differences.</summary>
internal enum Carried
{
    Positions,

    /// <summary>As real parts, which whole turns do not change.</summary>
    Bearings,
}

/// <summary>
/// Finds values for the nodes of a graph from the differences along its links, up to one constant for each connected
/// part. It follows the majority where links contradict each other.
/// </summary>
internal sealed class Differences
{
    private const int None = -1;

    // A part is taken as soon as so many links agree on it. With fewer it waits for more.
    private const int EnoughVotes = 3;

    private readonly Difference[] _links;
    private readonly Carried _carried;

    // For each node, its ends of links: twice the link's index, and one more for its second end.
    private readonly IndexLists _ends;

    // The nodes as they were reached, each one's place in that order, and the link that it was reached by.
    private readonly int[] _order;
    private readonly int[] _rank;
    private readonly int[] _treeLink;

    public Differences(int nodeCount, Difference[] links, Carried carried)
    {
        _links = links;
        _carried = carried;
        _ends = Indices.GroupByKey(EndsOf(links), nodeCount);
        _order = new int[nodeCount];
        _rank = Indices.Filled(nodeCount, None);
        _treeLink = Indices.Filled(nodeCount, None);
        Values = new Complex[nodeCount];
        PartOf = new int[nodeCount];
        Spread();
        if (!Array.TrueForAll(links, Agrees))
            Vote(ConfirmedClusters());
    }

    public Complex[] Values { get; }

    /// <summary>For each node, the lowest node that links lead to.</summary>
    public int[] PartOf { get; }

    [MethodImpl(Hot)]
    public bool Agrees(Difference link) => IsWithin(Values[link.To] - Values[link.From] - link.Value, link.Tolerance);

    [MethodImpl(Hot)]
    public static int[] EndsOf(Difference[] links)
    {
        var ends = new int[2 * links.Length];
        for (int i = 0; i < links.Length; i++)
        {
            ends[2 * i] = links[i].From;
            ends[2 * i + 1] = links[i].To;
        }
        return ends;
    }

    [MethodImpl(Inline)]
    private Complex Reduced(Complex gap) => _carried == Carried.Bearings ? Angles.Wrap(gap.Real) : gap;

    [MethodImpl(Inline)]
    private bool IsWithin(Complex gap, double tolerance)
    {
        gap = Reduced(gap);
        return gap.Real * gap.Real + gap.Imaginary * gap.Imaginary <= tolerance * tolerance;
    }

    [MethodImpl(Inline)]
    private int OtherNode(int end) => end % 2 == 0 ? _links[end / 2].To : _links[end / 2].From;

    // The value that a link asks for at this end of it.
    [MethodImpl(Inline)]
    private Complex Proposal(int end) =>
        Values[OtherNode(end)] + (end % 2 == 0 ? -_links[end / 2].Value : _links[end / 2].Value);

    [MethodImpl(Hot)]
    private void Spread()
    {
        int reached = 0;
        int settled = 0;
        for (int root = 0; root < _rank.Length; root++)
        {
            if (_rank[root] == None)
                Reach(root);
            for (; settled < reached; settled++)
            {
                int node = _order[settled];
                PartOf[node] = root;
                Settle(node);
                foreach (int end in _ends[node])
                {
                    if (_rank[OtherNode(end)] == None)
                        Reach(OtherNode(end));
                }
            }
        }

        void Reach(int node)
        {
            _rank[node] = reached;
            _order[reached] = node;
            reached++;
        }
    }

    // Errors add up along a tree, and its branches drift apart. The mean of all earlier neighbours holds them.
    [MethodImpl(Inline)]
    private void Settle(int node)
    {
        Complex first = 0;
        Complex gaps = 0;
        int count = 0;
        foreach (int end in _ends[node])
        {
            int rank = _rank[OtherNode(end)];
            if (rank == None || rank > _rank[node])
                continue;
            if (count == 0)
            {
                first = Proposal(end);
                _treeLink[node] = end;
            }
            Complex gap = Reduced(Proposal(end) - first);
            if (!IsWithin(gap, _links[end / 2].Tolerance))
                continue;
            gaps += gap;
            count++;
        }
        Values[node] = first + gaps / Math.Max(1, count);
    }

    /// <summary>
    /// No loop through a wrong link closes, unless another mistake cancels it. So nodes on loops that do close are
    /// right among themselves, and this gives each node its cluster of such loops.
    /// </summary>
    private int[] ConfirmedClusters()
    {
        // Sets of ranks, so that each is named by its node nearest to the root.
        var clusters = new DisjointSets(_order.Length);
        for (int index = 0; index < _links.Length; index++)
        {
            Difference link = _links[index];
            if (IsInTree(index, link.From) || IsInTree(index, link.To) || !Agrees(link))
                continue;
            int a = clusters.Find(_rank[link.From]);
            int b = clusters.Find(_rank[link.To]);
            while (a != b)
            {
                int deeper = Math.Max(a, b);
                clusters.Join(deeper, _rank[OtherNode(_treeLink[_order[deeper]])]);
                a = clusters.Find(a);
                b = clusters.Find(b);
            }
        }
        return Array.ConvertAll(_rank, clusters.Find);

        bool IsInTree(int link, int node) => _treeLink[node] != None && _treeLink[node] / 2 == link;
    }

    // Shifts each cluster as most of its links to those before it ask. Large ones begin, and wait longest for votes.
    private void Vote(int[] clusterOf)
    {
        IndexLists members = Indices.GroupByKey(clusterOf, clusterOf.Length);
        var ballots = new Ballot?[members.Count];
        var isSettled = new bool[members.Count];
        var open = new PriorityQueue<int, (int MinusVotes, int Size, int Arrival)>();
        int arrivals = 0;
        foreach (int first in clusterOf.Distinct().OrderByDescending(cluster => members[cluster].Length))
        {
            open.Enqueue(first, default);
            while (open.TryDequeue(out int cluster, out _))
            {
                if (isSettled[cluster])
                    continue;
                isSettled[cluster] = true;
                Complex shift = ballots[cluster]?.Leader.Shift ?? 0;
                foreach (int node in members[cluster])
                {
                    Values[node] += shift;
                    foreach (int end in _ends[node])
                        Cast(end ^ 1, OtherNode(end));
                }
            }
        }

        void Cast(int end, int node)
        {
            int cluster = clusterOf[node];
            if (isSettled[cluster])
                return;
            Ballot ballot = ballots[cluster] ??= new Ballot(this);
            ballot.Add(Proposal(end) - Values[node], _links[end / 2].Tolerance);
            open.Enqueue(cluster, (-Math.Min(ballot.Leader.Votes, EnoughVotes), members[cluster].Length, arrivals++));
        }
    }

    private sealed class Ballot(Differences graph)
    {
        private readonly List<(Complex Shift, int Votes)> _choices = [];

        public (Complex Shift, int Votes) Leader { get; private set; }

        public void Add(Complex shift, double tolerance)
        {
            int index = _choices.FindIndex(choice => graph.IsWithin(choice.Shift - shift, tolerance));
            if (index < 0)
            {
                index = _choices.Count;
                _choices.Add((shift, 0));
            }
            _choices[index] = (_choices[index].Shift, _choices[index].Votes + 1);
            if (_choices[index].Votes > Leader.Votes)
                Leader = _choices[index];
        }
    }
}
