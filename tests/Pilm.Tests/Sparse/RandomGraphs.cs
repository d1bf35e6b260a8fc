using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Tests.Sparse;

internal static class RandomGraphs
{
    /// <summary>Sparse ones fall into pieces and have lone vertices; dense ones fill in almost wholly.</summary>
    public static Graph Of(SeededRandom random, int vertices, int edges)
    {
        List<int> ends = [];
        for (int edge = 0; edge < edges; edge++)
        {
            int from = random.Next(vertices);
            int to = random.Next(vertices);
            if (from != to)
                ends.AddRange(from, to);
        }
        return Graph.FromCliques(vertices, [new Cliques([.. ends], 2)]);
    }

    /// <summary>A square grid whose vertices are numbered at random.</summary>
    public static Graph ShuffledGrid(int side)
    {
        int[] name = Indices.Identity(side * side);
        new SeededRandom(side).Shuffle<int>(name);
        var across = Enumerable
            .Range(0, side * side)
            .Where(v => v % side > 0)
            .SelectMany(v => new[] { name[v - 1], name[v] });
        var down = Enumerable.Range(side, side * side - side).SelectMany(v => new[] { name[v - side], name[v] });
        return Graph.FromCliques(side * side, [new Cliques([.. across, .. down], 2)]);
    }
}
