using System.Runtime.CompilerServices;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// An elimination order cut into supernodes: runs of vertices whose columns of the factor are stored and
/// computed as one dense panel. Children come before their parents.
/// </summary>
/// <param name="Order">The vertices in the order of their elimination.</param>
/// <param name="First">Where each supernode starts in <paramref name="Order"/>, then its length.</param>
/// <param name="Parent">The supernode that each one updates, or -1.</param>
internal sealed record SupernodeTree(int[] Order, int[] First, int[] Parent)
{
    public int Count => Parent.Length;

    /// <summary>Groups the vertices in <paramref name="order"/>, which may leave out the graph's last ones.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="sizes">The size of each vertex.</param>
    /// <param name="order">An elimination order. The result has the same fill, though not the same sequence.</param>
    /// <param name="kept">How many vertices at its end, which must form a clique, make up the last supernode by themselves.</param>
    public static SupernodeTree Of(Graph graph, int[] sizes, int[] order, int kept = 0)
    {
        var (parent, below) = EliminationTree(graph, sizes, order);
        bool[] joinsParent = Amalgamate(parent, Indices.Gather(sizes, order), below);
        for (int node = 0, first = order.Length - kept; node < order.Length; node++)
            if (parent[node] >= first)
                joinsParent[node] = node >= first;
        return Arrange(order, parent, joinsParent);
    }

    /// <summary>Joins only columns of the same pattern, so each supernode with its rows is a maximal clique of the filled graph.</summary>
    public static SupernodeTree OfCliques(Graph graph, int[] order)
    {
        var (parent, below) = EliminationTree(graph, Indices.Filled(graph.VertexCount, 1), order);
        bool[] joinsParent = new bool[order.Length],
            isJoined = new bool[order.Length];
        for (int node = 0; node < order.Length; node++)
            if (parent[node] >= 0 && !isJoined[parent[node]] && below[node] == below[parent[node]] + 1)
                joinsParent[node] = isJoined[parent[node]] = true;
        return Arrange(order, parent, joinsParent);
    }

    // Row i of the factor is the union of the tree paths that lead from i's earlier neighbours up to i.
    [MethodImpl(Hot)]
    private static (int[] Parent, int[] RowsBelow) EliminationTree(Graph graph, int[] sizes, int[] order)
    {
        int[] place = Indices.Filled(graph.VertexCount, int.MaxValue);
        for (int i = 0; i < order.Length; i++)
            place[order[i]] = i;
        int[] parent = Indices.Filled(order.Length, -1),
            reachedFrom = new int[order.Length],
            below = new int[order.Length];
        for (int row = 0; row < order.Length; row++)
        {
            reachedFrom[row] = row;
            int size = sizes[order[row]];
            foreach (int neighbour in graph.Neighbours(order[row]))
            {
                for (int column = place[neighbour]; column < row && reachedFrom[column] != row; column = parent[column])
                {
                    reachedFrom[column] = row;
                    below[column] += size;
                    if (parent[column] < 0)
                        parent[column] = row;
                }
            }
        }
        return (parent, below);
    }

    [MethodImpl(Hot)]
    private static bool[] Amalgamate(int[] parent, int[] width, int[] below)
    {
        var joinsParent = new bool[parent.Length];
        IndexLists children = Children(parent);
        int[] tallestFirst = [],
            keys = [];
        for (int node = 0; node < parent.Length; node++)
        {
            ReadOnlySpan<int> own = children[node];
            if (own.Length > keys.Length)
                (tallestFirst, keys) = (new int[2 * own.Length], new int[2 * own.Length]);
            for (int i = 0; i < own.Length; i++)
                (tallestFirst[i], keys[i]) = (own[i], -below[own[i]]);
            if (own.Length > 1)
                Array.Sort(keys, tallestFirst, 0, own.Length);

            foreach (int child in tallestFirst.AsSpan(0, own.Length))
            {
                joinsParent[child] = MergingPays(width[child], below[child], width[node] + below[node]);
                if (joinsParent[child])
                    width[node] += width[child];
            }
        }
        return joinsParent;
    }

    // In rough CPU cycles: the zeros that a merge stores and multiplies, against the front that it saves.
    private static bool MergingPays(double childWidth, double childBelow, double parentHeight) =>
        childWidth * (parentHeight - childBelow) * (4 + parentHeight / 12)
        <= 300 + childBelow * (10 + 0.4 * childBelow);

    [MethodImpl(Hot)]
    private static SupernodeTree Arrange(int[] order, int[] parent, bool[] joinsParent)
    {
        // In a postorder of the elimination tree, the supernodes' top vertices are in postorder too.
        var supernodeOf = new int[order.Length];
        int count = 0;
        foreach (int node in Postorder(parent))
            if (!joinsParent[node])
                supernodeOf[node] = count++;

        var supernodeParent = new int[count];
        for (int node = order.Length - 1; node >= 0; node--)
        {
            if (joinsParent[node])
                supernodeOf[node] = supernodeOf[parent[node]];
            else
                supernodeParent[supernodeOf[node]] = parent[node] < 0 ? -1 : supernodeOf[parent[node]];
        }
        IndexLists members = Indices.GroupByKey(supernodeOf, count);
        return new SupernodeTree(Indices.Gather(order, members.Items), members.Start, supernodeParent);
    }

    /// <summary>The children of each node, then the roots as one more list.</summary>
    public static IndexLists Children(int[] parent) =>
        Indices.GroupByKey(Array.ConvertAll(parent, node => node < 0 ? parent.Length : node), parent.Length + 1);

    public static int[] Postorder(int[] parent)
    {
        IndexLists children = Children(parent);
        var postorder = new int[parent.Length];
        var pending = new Stack<int>();
        foreach (int root in children[parent.Length])
            pending.Push(root);
        for (int place = parent.Length - 1; place >= 0; place--)
        {
            postorder[place] = pending.Pop();
            foreach (int child in children[postorder[place]])
                pending.Push(child);
        }
        return postorder;
    }
}
