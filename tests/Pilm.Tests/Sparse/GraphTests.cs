using Pilm.Sparse;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;

namespace Pilm.Tests.Sparse;

public class GraphTests
{
    [Theory, InlineData(2, 1), InlineData(4, 2), InlineData(16, 6), InlineData(36, 10)]
    public void A_grid_without_coordinates_is_cut_nearly_as_well_as_by_straight_lines(int parts, int lines)
    {
        const int Side = 120;
        Graph grid = RandomGraphs.ShuffledGrid(Side);
        int[] part = Partitioner.Partition(grid, parts);
        Assert.InRange(grid.Cut(part), 0, 1.4 * lines * Side);
        Assert.All(part.CountBy(p => p), size => Assert.InRange(size.Value, 1, 1.05 * Side * Side / parts));
        Assert.Equal(part, Partitioner.Partition(grid, parts));
    }

    [Fact]
    public void Any_graph_gets_a_balanced_partition()
    {
        var random = new SeededRandom(1);
        for (int round = 0; round < 60; round++)
        {
            int count = 1 + random.Next(1500);
            int parts = 1 + random.Next(12);
            int[] part = Partitioner.Partition(RandomGraphs.Of(random, count, random.Next(3 * count)), parts);
            Assert.All(part, p => Assert.InRange(p, 0, parts - 1));
            Assert.InRange(part.CountBy(p => p).Max(size => size.Value), 1, 1.25 * count / parts + 2);
        }
    }

    [Fact]
    public void Clique_trees_cover_every_edge_and_have_the_intersection_property()
    {
        var random = new SeededRandom(2);
        for (int round = 0; round < 150; round++)
        {
            int count = 1 + random.Next(70);
            int wanted = 1 + random.Next(40);
            Graph graph = RandomGraphs.Of(random, count, random.Next(3 * count));
            CliqueTree tree = CliqueTree.Of(graph).MergedTo(wanted);
            Assert.InRange(tree.Count, 1, wanted);
            AssertIsCliqueTree(graph, tree);
        }
    }

    [Fact]
    public void A_chain_is_rooted_in_its_middle()
    {
        int[] links = [.. Enumerable.Range(0, 101).SelectMany(v => new[] { v, v + 1 })];
        CliqueTree tree = CliqueTree.Of(Graph.FromCliques(102, [new Cliques(links, 2)]));
        Assert.All(tree.Own[^1], v => Assert.InRange(v, 49, 52));
    }

    internal static void AssertIsCliqueTree(Graph graph, CliqueTree tree)
    {
        int count = graph.VertexCount;
        HashSet<int>[] cliques =
        [
            .. tree.Own.Zip(tree.Separator, (own, separator) => own.Concat(separator).ToHashSet()),
        ];

        Assert.Equal(Indices.Identity(count), tree.Own.SelectMany(own => own).Order());
        for (int v = 0; v < count; v++)
        {
            foreach (int w in graph.Neighbours(v))
                Assert.Contains(cliques, clique => clique.Contains(v) && clique.Contains(w));

            // The cliques that hold a vertex are connected exactly when one alone has no parent that holds it.
            Assert.Single(Enumerable.Range(0, tree.Count), c =>
                cliques[c].Contains(v) && (tree.Parent[c] < 0 || !cliques[tree.Parent[c]].Contains(v))
            );
        }
        Assert.All(Enumerable.Range(0, tree.Count - 1), c =>
            Assert.True(tree.Parent[c] > c && cliques[tree.Parent[c]].IsSupersetOf(tree.Separator[c]))
        );
    }
}
