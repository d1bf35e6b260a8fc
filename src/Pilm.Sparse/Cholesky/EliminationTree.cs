using System.Runtime.CompilerServices;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>The elimination tree of an ordered graph. Node i is the vertex that is eliminated i-th.</summary>
/// <param name="Parent">The first later node that each one's column of the factor touches, or -1.</param>
/// <param name="UpdateRows">The column counts: the scalar rows of each node's column below its diagonal block.</param>
internal sealed record EliminationTree(int[] Parent, int[] UpdateRows)
{
    // A model of the cost of amalgamation, in rough CPU cycles.
    // An explicit zero is stored once, and multiplied more often the taller its front is.
    private const double CyclesPerZero = 4;
    private const double RowsPerCycle = 12;

    // A front of its own costs calls, indexing for each update row, and the extend-add of each entry.
    private const double CyclesPerFront = 300;
    private const double CyclesPerUpdateRow = 10;
    private const double CyclesPerUpdateEntry = 0.4;

    /// <summary>The order may leave out the graph's last vertices.</summary>
    [MethodImpl(Hot)]
    public static EliminationTree Of(Graph graph, int[] sizes, int[] order)
    {
        int[] position = Indices.Filled(graph.VertexCount, int.MaxValue);
        for (int i = 0; i < order.Length; i++)
            position[order[i]] = i;

        // Row i of the factor is its row subtree: the tree paths that lead from i's earlier neighbours up to i.
        int[] parent = Indices.Filled(order.Length, -1);
        var lastVisitedBy = new int[order.Length];
        var updateRows = new int[order.Length];
        for (int row = 0; row < order.Length; row++)
        {
            lastVisitedBy[row] = row;
            int size = sizes[order[row]];
            foreach (int neighbour in graph.Neighbours(order[row]))
            {
                int column = position[neighbour];
                while (column < row && lastVisitedBy[column] != row)
                {
                    lastVisitedBy[column] = row;
                    updateRows[column] += size;
                    if (parent[column] < 0)
                        parent[column] = row;
                    column = parent[column];
                }
            }
        }
        return new EliminationTree(parent, updateRows);
    }

    /// <summary>The nodes, each after its children, which rise.</summary>
    [MethodImpl(Hot)]
    public int[] Postorder()
    {
        // Parents follow their children, so the sizes of the subtrees place every node without a search.
        int[] parent = Parent;
        int[] size = Indices.Filled(parent.Length, 1);
        for (int node = 0; node < parent.Length; node++)
        {
            if (parent[node] >= 0)
                size[parent[node]] += size[node];
        }

        // Once a node is placed, its entry tells where the room that is left for its children ends.
        int[] roomEnd = size;
        int rootsEnd = parent.Length;
        var postorder = new int[parent.Length];
        for (int node = parent.Length - 1; node >= 0; node--)
        {
            ref int end = ref parent[node] < 0 ? ref rootsEnd : ref roomEnd[parent[node]];
            int position = end - 1;
            end -= size[node];
            postorder[position] = node;
            roomEnd[node] = position;
        }
        return postorder;
    }

    /// <summary>For nodes of size 1: whether each joins its parent, if a supernode may hold no explicit zero.</summary>
    public bool[] MaximalSupernodes()
    {
        var joinsParent = new bool[Parent.Length];
        var hasBeenJoined = new bool[Parent.Length];
        for (int node = 0; node < Parent.Length; node++)
        {
            int parent = Parent[node];
            if (parent < 0 || hasBeenJoined[parent] || UpdateRows[node] != UpdateRows[parent] + 1)
                continue;
            joinsParent[node] = true;
            hasBeenJoined[parent] = true;
        }
        return joinsParent;
    }

    /// <summary>Relaxed amalgamation: whether each node joins its parent, at the price of explicit zeros.</summary>
    /// <param name="width">The scalar columns of each node. A parent's entry grows by the children that join.</param>
    /// <param name="firstKept">The nodes from here on form a chain, and all join the last.</param>
    [MethodImpl(Hot)]
    public bool[] RelaxedSupernodes(int[] width, int firstKept)
    {
        int[] updateRows = UpdateRows;
        var joinsParent = new bool[Parent.Length];
        IndexLists children = SupernodeTree.Children(Parent);
        int[] tallestFirst = [];
        int[] keys = [];
        for (int node = 0; node < firstKept; node++)
        {
            ReadOnlySpan<int> own = children[node];
            if (own.Length > keys.Length)
            {
                tallestFirst = new int[2 * own.Length];
                keys = new int[2 * own.Length];
            }
            for (int i = 0; i < own.Length; i++)
            {
                tallestFirst[i] = own[i];
                keys[i] = -updateRows[own[i]];
            }
            if (own.Length > 1)
                Array.Sort(keys, tallestFirst, 0, own.Length);

            foreach (int child in tallestFirst.AsSpan(0, own.Length))
            {
                joinsParent[child] = AmalgamationPays(width[child], updateRows[child], width[node] + updateRows[node]);
                if (joinsParent[child])
                    width[node] += width[child];
            }
        }
        if (firstKept < joinsParent.Length)
            JoinKept(width, firstKept, joinsParent);
        return joinsParent;
    }

    // The tallest child of what is kept mostly updates all of it, and then needs no second front of that size.
    private void JoinKept(int[] width, int firstKept, bool[] joinsParent)
    {
        joinsParent.AsSpan(firstKept..^1).Fill(true);
        int tallest = -1;
        for (int node = 0; node < firstKept; node++)
        {
            if (Parent[node] >= firstKept && (tallest < 0 || UpdateRows[node] > UpdateRows[tallest]))
                tallest = node;
        }
        int keptRows = width[firstKept] + UpdateRows[firstKept];
        if (tallest >= 0)
            joinsParent[tallest] = AmalgamationPays(width[tallest], UpdateRows[tallest], keptRows);
    }

    [MethodImpl(Inline)]
    private static bool AmalgamationPays(double childWidth, double childUpdateRows, double parentHeight)
    {
        double zeros = childWidth * (parentHeight - childUpdateRows);
        double cost = zeros * (CyclesPerZero + parentHeight / RowsPerCycle);
        double savedPerRow = CyclesPerUpdateRow + CyclesPerUpdateEntry * childUpdateRows;
        return cost <= CyclesPerFront + childUpdateRows * savedPerRow;
    }
}
