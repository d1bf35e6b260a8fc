using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Cholesky;

/// <summary>Fill-reducing orderings of the minimum degree family, on the graph of the blocks.</summary>
internal static class MinimumDegree
{
    /// <summary>
    /// An independent set of low degree first, and the rest by minimum degree. Eliminating in this order forms the
    /// Schur complement on the rest: in a bundle adjustment, the points go and the reduced camera system remains.
    /// </summary>
    public static int[] SchurOrder(Graph graph, int count)
    {
        var touchesSet = new bool[graph.VertexCount];
        List<int> independent = [];
        var byDegree = Enumerable.Range(0, count).OrderBy(v => graph.Neighbours(v).Length);
        foreach (int v in byDegree)
        {
            if (touchesSet[v])
                continue;
            independent.Add(v);
            foreach (int w in graph.Neighbours(v))
                touchesSet[w] = true;
        }
        return [.. independent, .. Order(graph, count).Where(v => touchesSet[v])];
    }

    /// <summary>A fill-reducing order of the first <paramref name="count"/> vertices, ignoring the rest.</summary>
    public static int[] Order(Graph graph, int count) => Order(graph, count, haloCount: 0);

    /// <summary>
    /// A fill-reducing order of the first <paramref name="count"/> vertices, where the next
    /// <paramref name="haloCount"/> stay in a Schur complement and so take fill too. The rest are ignored.
    /// </summary>
    public static int[] Order(Graph graph, int count, int haloCount) =>
        count + haloCount <= 2 ? Indices.Identity(count) : QuotientGraph.Order(graph, count, haloCount);
}
