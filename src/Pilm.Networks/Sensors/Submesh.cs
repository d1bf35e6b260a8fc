using Pilm.Continuation;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Some nodes that may move, with their links. All others are held.</summary>
internal sealed class Submesh
{
    private readonly Mesh _mesh;
    private readonly (int Node, Neighbour Other)[] _links;

    public Submesh(Mesh mesh, List<int> nodes)
    {
        _mesh = mesh;
        Nodes = nodes;
        HashSet<int> inside = [.. nodes];
        _links =
        [
            .. from node in nodes
            from other in mesh[node]
            where other.Node > node || !inside.Contains(other.Node)
            select (node, other),
        ];
    }

    public List<int> Nodes { get; }

    /// <summary>At least 1.</summary>
    public int Redundancy => Math.Max(1, _links.Length - _mesh.Space.Dimensions * Nodes.Count);

    public double Cost(Coordinates[] positions) => CostBetween(positions, positions);

    /// <summary>Halfway from some positions to others. Two places are distinct only if a ridge lies there.</summary>
    public double CostBetween(Coordinates[] some, Coordinates[] others)
    {
        double cost = 0;
        foreach (var (node, other) in _links)
            cost += other.CostAt(Space.Distance(some[node] + others[node], some[other.Node] + others[other.Node]) / 2);
        return cost;
    }

    /// <summary>As a graph of its own: the nodes in their order, and then their neighbours as anchors.</summary>
    public RangeGraph ToGraph(Coordinates[] positions)
    {
        int[] all = [.. Nodes.Union(_links.Select(link => link.Other.Node))];
        Dictionary<int, int> numbers = all.Index().ToDictionary(node => node.Item, node => node.Index);
        Link[] links = Array.ConvertAll(_links, link => new Link(
            numbers[link.Node],
            numbers[link.Other.Node],
            link.Other.Length,
            link.Other.Sigma
        ));
        double[] given = _mesh.Space.Pack(Indices.Gather(positions, all));
        given.AsSpan(0, Nodes.Count * _mesh.Space.Dimensions).Fill(double.NaN);
        return new RangeGraph(_mesh.Space.Dimensions, all, links, given);
    }

    /// <summary>Moves the nodes to the nearest minimum.</summary>
    public void Settle(Coordinates[] positions, Budget budget)
    {
        RangeGraph graph = ToGraph(positions);
        Space space = _mesh.Space;
        var problem = new Problem(
            Indices.Filled(graph.Count, space.Dimensions),
            graph.IsAnchor,
            space.Pack(Indices.Gather(positions, graph.Points)),
            [RangeFit.Terms(graph.Links, space.Dimensions, calibration: [])]
        );
        Minimum nearest = new Multistart(problem, budget.ThrowIfStopped).Try(problem.Start);
        foreach (var (node, position) in Nodes.Zip(space.Unpack(nearest.X)))
            positions[node] = position;
    }
}
