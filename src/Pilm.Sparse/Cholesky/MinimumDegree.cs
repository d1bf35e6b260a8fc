using CSparse;
using CSparse.Ordering;
using CSparse.Storage;
using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Cholesky;

/// <summary>CSparse's approximate minimum degree ordering, on the graph of the blocks.</summary>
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
    public static int[] Order(Graph graph, int count)
    {
        if (count <= 2)
            return Indices.Identity(count);

        // CSparse adds the transpose, so one triangle is enough.
        var start = new int[count + 1];
        var rows = new int[graph.ArcCount / 2 + 1];
        int entries = 0;
        for (int v = 0; v < count; v++)
        {
            foreach (int w in graph.Neighbours(v))
            {
                rows[entries] = w;
                entries += w < v ? 1 : 0;
            }
            start[v + 1] = entries;
        }
        if (entries == 0)
            return Indices.Identity(count);
        var pattern = new SymbolicColumnStorage(count, count, start, rows, false);
        return AMD.Generate(pattern, ColumnOrdering.MinimumDegreeAtPlusA)[..count];
    }
}
