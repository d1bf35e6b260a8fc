using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Partitioning;

/// <summary>One level of coarsening: a vertex stands for several, and an edge for all between them.</summary>
internal sealed class WeightedGraph(Graph structure, int[] vertexWeight, int[]? arcWeight)
{
    public Graph Structure { get; } = structure;

    public int[] VertexWeight { get; } = vertexWeight;

    public int VertexCount => Structure.VertexCount;

    public long TotalWeight { get; } = vertexWeight.Sum(weight => (long)weight);

    public int ArcWeight(int arc) => arcWeight is null ? 1 : arcWeight[arc];

    /// <summary>The graph on the given vertices, renumbered in their order.</summary>
    public WeightedGraph Induced(ReadOnlySpan<int> vertices)
    {
        int[] local = Indices.Filled(VertexCount, -1);
        int maxArcs = 0;
        for (int i = 0; i < vertices.Length; i++)
        {
            local[vertices[i]] = i;
            maxArcs += Structure.Neighbours(vertices[i]).Length;
        }

        var start = new int[vertices.Length + 1];
        var adjacent = new int[maxArcs];
        var weight = new int[maxArcs];
        int arcs = 0;
        for (int i = 0; i < vertices.Length; i++)
        {
            for (int arc = Structure.Start[vertices[i]]; arc < Structure.Start[vertices[i] + 1]; arc++)
            {
                int neighbour = local[Structure.Adjacent[arc]];
                if (neighbour < 0)
                    continue;
                adjacent[arcs] = neighbour;
                weight[arcs] = ArcWeight(arc);
                arcs++;
            }
            start[i + 1] = arcs;
        }
        return new WeightedGraph(new Graph(start, adjacent), Indices.Gather(VertexWeight, vertices), weight);
    }
}
