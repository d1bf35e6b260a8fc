namespace Pilm.Sparse.Graphs;

/// <summary>An undirected graph without loops. Each edge is listed at both of its ends.</summary>
internal sealed class Graph(int[] start, int[] adjacent)
{
    public int[] Start { get; } = start;

    /// <summary>May run on past the last vertex's list.</summary>
    public int[] Adjacent { get; } = adjacent;

    public int VertexCount => Start.Length - 1;

    public int ArcCount => Start[^1];

    public ReadOnlySpan<int> Neighbours(int vertex) =>
        Adjacent.AsSpan(Start[vertex], Start[vertex + 1] - Start[vertex]);

    /// <summary>Joins every two of the first <paramref name="vertexCount"/> vertices that share a clique.</summary>
    public static Graph FromCliques(int vertexCount, IReadOnlyList<Cliques> groups)
    {
        // Each list is filled from its end, which leaves `start` at its beginning.
        int[] start = ListEnds(vertexCount, groups);
        int[] adjacent = GC.AllocateUninitializedArray<int>(start[vertexCount]);
        foreach (var (members, size) in groups)
        {
            if (size <= 1)
                continue;
            for (int first = 0; first < members.Length; first += size)
            {
                Span<int> clique = members.AsSpan(first, size);
                for (int a = 0; a < clique.Length; a++)
                {
                    int vertex = clique[a];
                    if (vertex >= vertexCount)
                        continue;
                    int next = start[vertex] - (size - 1);
                    start[vertex] = next;
                    for (int b = 0; b < clique.Length; b++)
                    {
                        if (b != a)
                            adjacent[next++] = clique[b];
                    }
                }
            }
        }
        DropRepeats(start, adjacent);
        return new Graph(start, adjacent);
    }

    /// <summary>The number of edges whose ends lie in different parts.</summary>
    public int Cut(ReadOnlySpan<int> part)
    {
        int arcs = 0;
        for (int v = 0; v < VertexCount; v++)
        {
            foreach (int w in Neighbours(v))
            {
                if (part[w] != part[v])
                    arcs++;
            }
        }
        return arcs / 2;
    }

    // Where each vertex's list ends while it still holds repeats.
    private static int[] ListEnds(int vertexCount, IReadOnlyList<Cliques> groups)
    {
        var ends = new int[vertexCount + 1];
        foreach (var (members, size) in groups)
        {
            if (size == 1)
                continue;
            foreach (int member in members)
            {
                if (member < vertexCount)
                    ends[member] += size - 1;
            }
        }
        for (int v = 0; v < vertexCount; v++)
            ends[v + 1] = checked(ends[v + 1] + ends[v]);
        return ends;
    }

    // Also drops loops and neighbours beyond the graph, by marking both as seen beforehand.
    private static void DropRepeats(int[] start, int[] adjacent)
    {
        int count = start.Length - 1;
        int kept = 0;
        int[] seenFrom = Indices.Filled(count + 1, -1);
        for (int v = 0; v < count; v++)
        {
            int from = start[v];
            int to = start[v + 1];
            start[v] = kept;
            seenFrom[v] = v;
            seenFrom[count] = v;
            for (int arc = from; arc < to; arc++)
            {
                // Written without a branch, because repeats are common and unpredictable.
                int w = Math.Min(adjacent[arc], count);
                adjacent[kept] = w;
                kept += seenFrom[w] != v ? 1 : 0;
                seenFrom[w] = v;
            }
        }
        start[count] = kept;
    }
}

/// <summary>Cliques of one size, their members laid end to end.</summary>
internal sealed record Cliques(int[] Members, int Size);
