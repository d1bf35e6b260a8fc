using System.Runtime.CompilerServices;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Partitioning;

/// <summary>
/// Turns a partition into a separator tree. The root's vertices separate the first half of the parts from the second,
/// its children's do so within each half, and the leaves are what remains of the parts.
/// </summary>
internal sealed class NestedDissection
{
    private readonly Graph _graph;
    private readonly int[] _part;
    private readonly int _partCount;
    private readonly int[] _parent;
    private readonly List<Bisection> _bisections = [];

    // The node that eliminates each vertex. Here node i is the leaf of part i, and the separators follow.
    private readonly int[] _nodeOf;

    private NestedDissection(Graph graph, int[] part, int partCount)
    {
        _graph = graph;
        _part = part;
        _partCount = partCount;
        _parent = Indices.Filled(2 * partCount - 1, -1);
        _nodeOf = [.. part];
    }

    /// <summary>In postorder, so that the nodes of a subtree have close numbers.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="part">Of each vertex, numbered as recursive bisection numbers them.</param>
    /// <param name="partCount">How many parts there are.</param>
    public static CliqueTree Of(Graph graph, int[] part, int partCount)
    {
        var dissection = new NestedDissection(graph, part, partCount);
        dissection.AddSubtree(firstPart: 0, endPart: partCount);
        dissection.FindCutEdges();
        dissection.ChooseSeparators();
        return dissection.Tree();
    }

    // Returns the subtree's root.
    private int AddSubtree(int firstPart, int endPart)
    {
        if (endPart - firstPart == 1)
            return firstPart;
        int middle = firstPart + (endPart - firstPart) / 2;
        int left = AddSubtree(firstPart, middle);
        int right = AddSubtree(middle, endPart);
        int node = _partCount + _bisections.Count;
        _bisections.Add(new Bisection(endPart, Cut: []));
        _parent[left] = node;
        _parent[right] = node;
        return node;
    }

    [MethodImpl(Hot)]
    private void FindCutEdges()
    {
        int[] part = _part;
        for (int v = 0; v < part.Length; v++)
        {
            foreach (int w in _graph.Neighbours(v))
            {
                if (part[v] < part[w])
                    BisectionBetween(part[v], part[w]).Cut.Add(new CutEdge(v, w));
            }
        }
    }

    private Bisection BisectionBetween(int lowerPart, int higherPart)
    {
        int node = _parent[lowerPart];
        while (_bisections[node - _partCount].EndPart <= higherPart)
            node = _parent[node];
        return _bisections[node - _partCount];
    }

    // From the root down, since a vertex of a higher separator has its edges cut already.
    private void ChooseSeparators()
    {
        for (int node = _parent.Length - 1; node >= _partCount; node--)
        {
            List<CutEdge> cut = _bisections[node - _partCount].Cut;
            foreach (int v in VertexCover.Of(cut.FindAll(edge => IsInLeaf(edge.Left) && IsInLeaf(edge.Right))))
                _nodeOf[v] = node;
        }
    }

    private bool IsInLeaf(int vertex) => _nodeOf[vertex] < _partCount;

    // A separator's vertex is shared by each node on the way up to it from any of its neighbours below.
    private CliqueTree Tree()
    {
        IndexLists own = Indices.GroupByKey(_nodeOf, _parent.Length);
        List<int>[] shared = Array.ConvertAll(_parent, _ => new List<int>());
        foreach (int v in own.Items.AsSpan(own.Start[_partCount]))
        {
            foreach (int w in _graph.Neighbours(v))
            {
                for (int node = _nodeOf[w]; node < _nodeOf[v] && !EndsWith(shared[node], v); node = _parent[node])
                    shared[node].Add(v);
            }
        }
        int[][] owned = [.. Enumerable.Range(0, own.Count).Select(node => own[node].ToArray())];
        return CliqueTree.InPostorder(owned, Array.ConvertAll(shared, vertices => vertices.ToArray()), _parent);

        static bool EndsWith(List<int> vertices, int vertex) => vertices.Count > 0 && vertices[^1] == vertex;
    }

    /// <summary>Where a separator's parts end, and the edges between their two halves.</summary>
    private sealed record Bisection(int EndPart, List<CutEdge> Cut);
}
