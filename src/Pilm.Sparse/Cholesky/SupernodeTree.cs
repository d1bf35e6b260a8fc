using System.Runtime.CompilerServices;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The assembly tree: an elimination order cut into supernodes, runs of vertices whose columns of the factor are
/// stored and computed as one dense panel. Children come before their parents.
/// </summary>
/// <param name="Order">The vertices in the order of their elimination.</param>
/// <param name="First">Where each supernode starts in <paramref name="Order"/>, then its length.</param>
/// <param name="Parent">The supernode that each one updates, or -1.</param>
internal sealed record SupernodeTree(int[] Order, int[] First, int[] Parent)
{
    public int Count => Parent.Length;

    /// <summary>How many vertices at the end of the last supernode stay as a Schur complement.</summary>
    public int Kept { get; init; }

    /// <summary>Groups the vertices in <paramref name="order"/>, which may leave out the graph's last ones.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="sizes">The size of each vertex.</param>
    /// <param name="order">An elimination order. The result has the same fill, though not the same sequence.</param>
    /// <param name="kept">
    /// How many vertices at its end are not eliminated. The first must be joined to the others.
    /// </param>
    public static SupernodeTree Of(Graph graph, int[] sizes, int[] order, int kept = 0)
    {
        var tree = EliminationTree.Of(graph, sizes, order);
        bool[] joinsParent = tree.RelaxedSupernodes(Indices.Gather(sizes, order), firstKept: order.Length - kept);
        return Group(order, tree, joinsParent) with { Kept = kept };
    }

    /// <summary>
    /// Joins only columns of the same pattern, so each supernode with its rows is a maximal clique of the filled graph.
    /// </summary>
    public static SupernodeTree OfCliques(Graph graph, int[] order)
    {
        var tree = EliminationTree.Of(graph, Indices.Filled(graph.VertexCount, 1), order);
        return Group(order, tree, tree.MaximalSupernodes());
    }

    /// <summary>The children of each node, then the roots as one more list.</summary>
    public static IndexLists Children(int[] parent)
    {
        int[] listOf = Array.ConvertAll(parent, node => node < 0 ? parent.Length : node);
        return Indices.GroupByKey(listOf, parent.Length + 1);
    }

    public static int[] Postorder(int[] parent)
    {
        IndexLists children = Children(parent);
        var pending = new Stack<int>();
        foreach (int root in children[parent.Length])
            pending.Push(root);

        // A preorder, written from the end.
        var postorder = new int[parent.Length];
        for (int position = parent.Length - 1; position >= 0; position--)
        {
            int node = pending.Pop();
            postorder[position] = node;
            foreach (int child in children[node])
                pending.Push(child);
        }
        return postorder;
    }

    [MethodImpl(Hot)]
    private static SupernodeTree Group(int[] order, EliminationTree tree, bool[] joinsParent)
    {
        int[] parent = tree.Parent;

        // In a postorder of the elimination tree, the supernodes' top vertices are in postorder too.
        var supernodeOf = new int[order.Length];
        int count = 0;
        foreach (int node in tree.Postorder())
        {
            if (!joinsParent[node])
                supernodeOf[node] = count++;
        }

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
}
