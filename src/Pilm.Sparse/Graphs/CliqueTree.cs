using Pilm.Sparse.Cholesky;

namespace Pilm.Sparse.Graphs;

/// <summary>
/// Cliques that cover a graph's edges, joined in a tree with the running intersection property: those that hold any
/// one vertex are connected. Children come before their parents, and the root is last.
/// </summary>
/// <param name="Own">For each clique, the vertices that no clique nearer the root holds, in elimination order.</param>
/// <param name="Separator">For each, the vertices that it shares with its parent.</param>
/// <param name="Parent">For each, its parent or −1.</param>
internal sealed record CliqueTree(int[][] Own, int[][] Separator, int[] Parent)
{
    // Linearising a vertex's terms is work too, and in a small clique far more than eliminating it.
    private const double FixedWorkPerVertex = 2000;

    // A queued edge is renewed only when this stale; a hub would otherwise renew all of its edges at each merge.
    private const double MaxStaleness = 1.1;

    public int Count => Parent.Length;

    /// <summary>
    /// The maximal cliques of the chordal graph that minimum degree fills in, rooted at the centre of the work.
    /// </summary>
    public static CliqueTree Of(Graph graph)
    {
        var tree = SupernodeTree.OfCliques(graph, MinimumDegree.Order(graph, graph.VertexCount));
        int[][] cliques = MaximalCliques(graph, tree);

        // Other components of the graph hang on the last root, with an empty separator.
        int[] parent = [.. tree.Parent];
        for (int s = 0; s < tree.Count - 1; s++)
        {
            if (parent[s] < 0)
                parent[s] = tree.Count - 1;
        }
        double[] work = Array.ConvertAll(cliques, clique => Math.Pow(clique.Length, 2));
        Reroot(parent, Centre(parent, work));

        var own = new int[tree.Count][];
        var separators = new int[tree.Count][];
        for (int s = 0; s < tree.Count; s++)
        {
            separators[s] = parent[s] < 0 ? [] : [.. cliques[s].Intersect(cliques[parent[s]])];
            own[s] = [.. cliques[s].Except(separators[s])];
        }
        return InPostorder(own, separators, parent);
    }

    /// <summary>Merges the two neighbours with the least work between them, until few enough are left.</summary>
    public CliqueTree MergedTo(int maxCount)
    {
        if (Count <= maxCount)
            return this;
        int[] topOf = MergeLightestEdges(Count - maxCount);
        var groups = Enumerable.Range(0, Count).GroupBy(clique => topOf[clique]).OrderBy(group => group.Key).ToList();
        int[] tops = [.. groups.Select(group => group.Key)];
        int[][] own = [.. groups.Select(group => group.SelectMany(clique => Own[clique]).ToArray())];
        int[] parent = Array.ConvertAll(tops, top =>
            Parent[top] < 0 ? -1 : Array.BinarySearch(tops, topOf[Parent[top]])
        );
        return new CliqueTree(own, Indices.Gather(Separator, tops), parent);
    }

    // Returns, for each clique, the one nearest the root among those that it is merged with.
    private int[] MergeLightestEdges(int merges)
    {
        var work = new double[Count];
        for (int clique = 0; clique < Count; clique++)
        {
            int size = Own[clique].Length + Separator[clique].Length;
            work[clique] = Own[clique].Length * (FixedWorkPerVertex + Math.Pow(size, 2));
        }

        // An edge is named by its child.
        var edges = new PriorityQueue<int, (double Work, int Child)>(Count);
        for (int child = 0; child < Count - 1; child++)
            edges.Enqueue(child, (work[child] + work[Parent[child]], child));

        int[] mergedInto = Indices.Identity(Count);
        while (merges > 0 && edges.TryDequeue(out int child, out var queued))
        {
            int parent = DisjointSets.FindRoot(mergedInto, Parent[child]);
            double together = work[child] + work[parent];
            if (together > MaxStaleness * queued.Work)
            {
                edges.Enqueue(child, (together, child));
                continue;
            }
            work[parent] = together;
            mergedInto[child] = parent;
            merges--;
        }
        return [.. Enumerable.Range(0, Count).Select(clique => DisjointSets.FindRoot(mergedInto, clique))];
    }

    // Each is a supernode's own vertices, then the later ones that they or its children's cliques touch.
    private static int[][] MaximalCliques(Graph graph, SupernodeTree tree)
    {
        int[] position = Indices.Inverse(tree.Order);
        IndexLists children = SupernodeTree.Children(tree.Parent);
        var cliques = new int[tree.Count][];
        for (int s = 0; s < tree.Count; s++)
        {
            int end = tree.First[s + 1];
            int[] own = tree.Order[tree.First[s]..end];
            List<int> touched = [];
            foreach (int vertex in own)
                touched.AddRange(graph.Neighbours(vertex));
            foreach (int child in children[s])
                touched.AddRange(cliques[child]);
            cliques[s] = [.. own, .. touched.Where(vertex => position[vertex] >= end).Distinct()];
        }
        return cliques;
    }

    // Walks down the heaviest path for as long as that shortens the critical path, which a pass must wait for.
    private static int Centre(int[] parent, double[] work)
    {
        // The work on the two heaviest paths that lead down from each node through different children.
        var heaviest = new double[parent.Length];
        var secondHeaviest = new double[parent.Length];
        int[] heaviestChild = Indices.Filled(parent.Length, -1);
        for (int node = 0; node < parent.Length - 1; node++)
        {
            double path = heaviest[node] + work[node];
            int above = parent[node];
            if (path > heaviest[above])
            {
                secondHeaviest[above] = heaviest[above];
                heaviest[above] = path;
                heaviestChild[above] = node;
            }
            else
            {
                secondHeaviest[above] = Math.Max(secondHeaviest[above], path);
            }
        }

        int centre = parent.Length - 1;
        double pathBehind = 0;
        while (heaviestChild[centre] >= 0)
        {
            int next = heaviestChild[centre];
            pathBehind = Math.Max(pathBehind, secondHeaviest[centre]) + work[centre];
            if (pathBehind + work[next] >= heaviest[centre] + work[centre])
                break;
            centre = next;
        }
        return centre;
    }

    // Reverses the path from the new root to the old one.
    private static void Reroot(int[] parent, int root)
    {
        int previous = -1;
        int node = root;
        while (node >= 0)
        {
            int next = parent[node];
            parent[node] = previous;
            previous = node;
            node = next;
        }
    }

    public static CliqueTree InPostorder(int[][] own, int[][] separators, int[] parent)
    {
        int[] order = SupernodeTree.Postorder(parent);
        int[] position = Indices.Inverse(order);
        int[] renumberedParent = Array.ConvertAll(order, s => parent[s] < 0 ? -1 : position[parent[s]]);
        return new CliqueTree(Indices.Gather(own, order), Indices.Gather(separators, order), renumberedParent);
    }
}
