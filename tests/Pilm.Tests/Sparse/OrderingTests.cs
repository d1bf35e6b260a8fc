using CSparse.Ordering;
using CSparse.Storage;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Tests.Sparse;

public class OrderingTests
{
    [Fact]
    public void An_order_holds_each_vertex_before_the_halo_once()
    {
        var random = new SeededRandom(1);
        for (int vertices = 0; vertices < 300; vertices++)
        {
            Graph graph = RandomGraphs.Of(random, vertices, random.Next(6 * vertices));
            int count = vertices - random.Next(vertices + 1);
            int haloCount = random.Next(vertices - count + 1);
            Assert.Equal(Indices.Identity(count), MinimumDegree.Order(graph, count, haloCount).Order());
            Assert.Equal(Indices.Identity(vertices), MinimumDegree.Order(graph, vertices).Order());
        }
    }

    [Fact]
    public void A_path_is_eliminated_towards_the_end_that_is_kept()
    {
        const int count = 50;
        Graph path = FromEdges(count + 1, Enumerable.Range(0, count).Select(v => (v, v + 1)));
        Assert.Equal(Indices.Identity(count), MinimumDegree.Order(path, count, haloCount: 1));
    }

    [Fact]
    public void A_vertex_that_touches_all_others_comes_last()
    {
        const int count = 1000;
        Graph wheel = FromEdges(count, Enumerable.Range(1, count - 1).SelectMany(v => new[] { (0, v), (v - 1, v) }));
        int[] order = MinimumDegree.Order(wheel, count);
        Assert.Equal(0, order[^1]);
        Assert.Equal(Indices.Identity(count), order.Order());
    }

    [Fact]
    public void A_complete_graph_is_ordered_although_every_vertex_is_dense()
    {
        const int count = 150;
        var graph = Graph.FromCliques(count, [new Cliques(Indices.Identity(count), count)]);
        Assert.Equal(Indices.Identity(count), MinimumDegree.Order(graph, count).Order());
        Assert.Equal(Indices.Identity(100), MinimumDegree.Order(graph, 100, haloCount: 50).Order());
    }

    [Fact]
    public void A_grid_takes_fewer_flops_than_in_the_order_of_CSparse()
    {
        Graph grid = RandomGraphs.ShuffledGrid(100);
        int count = grid.VertexCount;
        var pattern = new SymbolicColumnStorage(count, count, [.. grid.Start], grid.Adjacent[..grid.ArcCount], false);
        int[] reference = AMD.Generate(pattern, CSparse.ColumnOrdering.MinimumDegreeAtPlusA)[..count];
        Assert.InRange(Flops(grid, MinimumDegree.Order(grid, count)), 0, Flops(grid, reference));
    }

    [Fact]
    public void Heeding_the_boundary_of_a_grid_saves_flops()
    {
        const int side = 60;
        const int interior = (side - 2) * (side - 2);
        const int boundary = side * side - interior;
        int[] cells = Indices.Identity(side * side);
        int[] name = Indices.Inverse([.. cells.OrderBy(v => v / side is 0 or side - 1 || v % side is 0 or side - 1)]);
        var across = cells.Where(v => v % side > 0).Select(v => (name[v - 1], name[v]));
        var down = cells.Skip(side).Select(v => (name[v - side], name[v]));
        var kept = Enumerable.Range(interior + 1, boundary - 1).Select(v => (interior, v));
        Graph grid = FromEdges(side * side, [.. across, .. down, .. kept]);

        double ignoring = Flops(grid, MinimumDegree.Order(grid, interior));
        double heeding = Flops(grid, MinimumDegree.Order(grid, interior, boundary));
        Assert.True(heeding < ignoring, $"{heeding} flops, against {ignoring}.");
    }

    private static Graph FromEdges(int vertices, IEnumerable<(int From, int To)> edges) =>
        Graph.FromCliques(vertices, [new Cliques([.. edges.SelectMany(edge => new[] { edge.From, edge.To })], 2)]);

    // The vertices that the order leaves out are kept.
    private static double Flops(Graph graph, int[] order)
    {
        int kept = graph.VertexCount - order.Length;
        int[] sizes = Indices.Filled(graph.VertexCount, 2);
        var tree = SupernodeTree.Of(graph, sizes, [.. order, .. Enumerable.Range(order.Length, kept)], kept);
        return new FrontPlan(new BlockMatrix(graph, sizes, tree.Order), tree).Flops;
    }
}
