using Pilm.Sparse.Cholesky;

namespace Pilm.Sparse.Graphs;

/// <summary>
/// Cliques that cover a graph's edges, joined in a tree in which those that hold any one vertex are connected.
/// Children come before their parents, and the root is last.
/// </summary>
/// <param name="Own">For each clique, the vertices that no clique nearer the root holds, in a good order of elimination.</param>
/// <param name="Separator">For each, the vertices that it shares with its parent.</param>
/// <param name="Parent">For each, its parent or −1.</param>
internal sealed record CliqueTree(int[][] Own, int[][] Separator, int[] Parent)
{
    public int Count => Parent.Length;

    /// <summary>The maximal cliques of the chordal graph that minimum degree fills in, rooted at the centre of the work.</summary>
    public static CliqueTree Of(Graph graph)
    {
        var tree = SupernodeTree.OfCliques(graph, MinimumDegree.Order(graph, graph.VertexCount));
        int[] place = Indices.Inverse(tree.Order);
        IndexLists children = SupernodeTree.Children(tree.Parent);
        var cliques = new int[tree.Count][];
        for (int s = 0; s < tree.Count; s++)
        {
            int[] own = tree.Order[tree.First[s]..tree.First[s + 1]];
            var later = own.SelectMany(v => graph.Neighbours(v).ToArray())
                .Concat(children[s].ToArray().SelectMany(child => cliques[child]));
            cliques[s] = [.. own, .. later.Where(v => place[v] >= tree.First[s + 1]).Distinct()];
        }

        // Parts of the graph that are not connected hang on the last, with nothing in common.
        int[] parent = [.. tree.Parent.Select((above, s) => above < 0 && s < tree.Count - 1 ? tree.Count - 1 : above)];
        int centre = Centre(parent, Array.ConvertAll(cliques, clique => Math.Pow(clique.Length, 2)));
        for (int node = centre, below = -1; node >= 0; )
            (parent[node], below, node) = (below, node, parent[node]);
        int[][] separators =
        [
            .. cliques.Select((clique, s) => parent[s] < 0 ? [] : clique.Intersect(cliques[parent[s]]).ToArray()),
        ];
        return InPostorder(
            [.. cliques.Zip(separators, (clique, separator) => clique.Except(separator).ToArray())],
            separators,
            parent
        );
    }

    /// <summary>Merges the two neighbours with the least work between them, until no more than <paramref name="count"/> are left.</summary>
    public CliqueTree MergedTo(int count)
    {
        if (Count <= count)
            return this;
        double[] work =
        [
            .. Own.Zip(Separator, (own, separator) => own.Length * (2000 + Math.Pow(own.Length + separator.Length, 2))),
        ];
        int[] top = Indices.Identity(Count);
        int TopOf(int clique)
        {
            while (top[clique] != clique)
                clique = top[clique] = top[top[clique]];
            return clique;
        }

        var edges = new PriorityQueue<int, (double Work, int Child)>(
            Enumerable.Range(0, Count - 1).Select(child => (child, (work[child] + work[Parent[child]], child)))
        );
        for (int left = Count; left > count && edges.TryDequeue(out int child, out var queued); )
        {
            // Entries are renewed only when clearly stale; a hub would otherwise renew all of its edges at each merge.
            double together = work[child] + work[TopOf(Parent[child])];
            if (together > 1.1 * queued.Work)
                edges.Enqueue(child, (together, child));
            else
                (work[TopOf(Parent[child])], top[child], left) = (together, TopOf(Parent[child]), left - 1);
        }

        var groups = Enumerable.Range(0, Count).GroupBy(TopOf).OrderBy(group => group.Key).ToList();
        int[] tops = [.. groups.Select(group => group.Key)];
        return new CliqueTree(
            [.. groups.Select(group => group.SelectMany(clique => Own[clique]).ToArray())],
            Indices.Gather(Separator, tops),
            Array.ConvertAll(tops, clique => Parent[clique] < 0 ? -1 : Array.BinarySearch(tops, TopOf(Parent[clique])))
        );
    }

    // Walks down the heaviest chain for as long as that shortens the longest one, which a pass must wait for.
    private static int Centre(int[] parent, double[] work)
    {
        double[] heaviest = new double[parent.Length],
            second = new double[parent.Length];
        int[] heaviestChild = Indices.Filled(parent.Length, -1);
        for (int node = 0; node < parent.Length - 1; node++)
        {
            var (chain, above) = (heaviest[node] + work[node], parent[node]);
            if (chain > heaviest[above])
                (second[above], heaviest[above], heaviestChild[above]) = (heaviest[above], chain, node);
            else
                second[above] = Math.Max(second[above], chain);
        }

        int centre = parent.Length - 1;
        for (double behind = 0; heaviestChild[centre] is >= 0 and int next; centre = next)
        {
            behind = Math.Max(behind, second[centre]) + work[centre];
            if (behind + work[next] >= heaviest[centre] + work[centre])
                break;
        }
        return centre;
    }

    private static CliqueTree InPostorder(int[][] own, int[][] separators, int[] parent)
    {
        int[] order = SupernodeTree.Postorder(parent),
            place = Indices.Inverse(order);
        return new CliqueTree(
            Indices.Gather(own, order),
            Indices.Gather(separators, order),
            Array.ConvertAll(order, s => parent[s] < 0 ? -1 : place[parent[s]])
        );
    }
}
