using System.Numerics;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;

namespace Pilm.Tests.Sparse;

public class DissectionTests
{
    [Fact]
    public void A_vertex_cover_is_as_small_as_any_that_a_full_search_finds()
    {
        const int Side = 6;
        var random = new SeededRandom(1);
        for (int round = 0; round < 200; round++)
        {
            List<CutEdge> edges =
            [
                .. Enumerable
                    .Range(0, random.Next(16))
                    .Select(_ => new CutEdge(random.Next(Side), Side + random.Next(Side))),
            ];
            bool Covers(int set) => edges.All(edge => (set >> edge.Left & 1) + (set >> edge.Right & 1) > 0);

            List<int> cover = VertexCover.Of(edges);

            Assert.True(Covers(cover.Sum(v => 1 << v)));
            Assert.Equal(
                Enumerable.Range(0, 1 << 2 * Side).Where(Covers).Min(set => BitOperations.PopCount((uint)set)),
                cover.Count
            );
        }
    }

    [Fact]
    public void A_separator_tree_is_a_tree_of_cliques()
    {
        var random = new SeededRandom(3);
        for (int round = 0; round < 150; round++)
        {
            int count = 1 + random.Next(70);
            int parts = 1 + random.Next(12);
            Graph graph = RandomGraphs.Of(random, count, random.Next(3 * count));
            CliqueTree tree = NestedDissection.Of(graph, Partitioner.Partition(graph, parts), parts);

            Assert.Equal(2 * parts - 1, tree.Count);
            GraphTests.AssertIsCliqueTree(graph, tree);
        }
    }

    [Fact]
    public void A_grid_is_cut_by_about_one_side()
    {
        Graph grid = RandomGraphs.ShuffledGrid(60);
        Assert.InRange(NestedDissection.Of(grid, Partitioner.Partition(grid, 4), 4).Own[^1].Length, 50, 72);
    }
}
