using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Partitioning;

/// <summary>One level of the multilevel scheme: a vertex stands for several, and an edge for all between them.</summary>
internal sealed class WeightedGraph(Graph shape, int[] vertexWeight, int[]? arcWeight)
{
    public Graph Shape { get; } = shape;

    public int[] VertexWeight { get; } = vertexWeight;

    public int VertexCount => Shape.VertexCount;

    public long TotalWeight { get; } = vertexWeight.Sum(weight => (long)weight);

    public int ArcWeight(int arc) => arcWeight is null ? 1 : arcWeight[arc];

    /// <summary>The graph on the given vertices, renumbered in their order.</summary>
    public WeightedGraph Induced(ReadOnlySpan<int> vertices)
    {
        int[] local = Indices.Filled(VertexCount, -1);
        int arcs = 0;
        for (int i = 0; i < vertices.Length; i++)
        {
            local[vertices[i]] = i;
            arcs += Shape.Neighbours(vertices[i]).Length;
        }

        int[] start = new int[vertices.Length + 1],
            adjacent = new int[arcs],
            weight = new int[arcs];
        arcs = 0;
        for (int i = 0; i < vertices.Length; i++)
        {
            for (int arc = Shape.Start[vertices[i]]; arc < Shape.Start[vertices[i] + 1]; arc++)
            {
                if (local[Shape.Adjacent[arc]] < 0)
                    continue;
                adjacent[arcs] = local[Shape.Adjacent[arc]];
                weight[arcs++] = ArcWeight(arc);
            }
            start[i + 1] = arcs;
        }
        return new WeightedGraph(new Graph(start, adjacent), Indices.Gather(VertexWeight, vertices), weight);
    }
}
