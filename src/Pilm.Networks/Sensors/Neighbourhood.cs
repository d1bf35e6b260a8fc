using Pilm.Api;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Some nodes that may move, with their links. All others are held.</summary>
internal sealed class Neighbourhood
{
    // Enough to tell two minima apart.
    private static readonly RunSettings Settings = new()
    {
        Strategy = Strategy.Lm,
        Tolerance = 1e-5,
        MaxIterations = 30,
    };

    private readonly Mesh _mesh;
    private readonly (int Node, Neighbour Other)[] _links;

    public Neighbourhood(Mesh mesh, List<int> nodes)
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

    /// <summary>Moves the nodes to the nearest minimum.</summary>
    public void Settle(Coordinates[] positions)
    {
        int[] all = [.. Nodes.Union(_links.Select(link => link.Other.Node))];
        Dictionary<int, int> numbers = all.Index().ToDictionary(node => node.Item, node => node.Index);
        IEnumerable<Link> links = _links.Select(link => new Link(
            numbers[link.Node],
            numbers[link.Other.Node],
            link.Other.Length,
            link.Other.Sigma
        ));
        Space space = _mesh.Space;
        var problem = new Problem(
            Indices.Filled(all.Length, space.Dimensions),
            [.. all.Select((_, number) => number >= Nodes.Count)],
            space.Pack(Indices.Gather(positions, all)),
            [RangeFit.Terms([.. links], space.Dimensions, calibration: [])]
        );
        foreach (var (node, position) in Nodes.Zip(space.Unpack(Solver.Solve(problem, Settings).X)))
            positions[node] = position;
    }
}
