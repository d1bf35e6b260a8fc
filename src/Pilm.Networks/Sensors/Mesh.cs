using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Sensors;

/// <summary>A node at a measured length from another.</summary>
internal readonly record struct Neighbour(int Node, double Length, double Sigma)
{
    public double Weight => 1 / (Sigma * Sigma);

    public double CostAt(double distance) => Weight * (distance - Length) * (distance - Length) / 2;
}

/// <summary>A range graph without repeats, as the neighbours of each node, free of the bias and the scale.</summary>
internal sealed class Mesh
{
    // The least stiffness of a link across itself, as a share of that along it. It keeps a node's step short.
    private const double MinStiffnessAcross = 0.02;

    private readonly Neighbour[][] _neighbours;

    public Mesh(RangeGraph graph, double bias, double scale)
    {
        Space = new Space(graph.Dimensions);
        Bias = bias;
        IsAnchor = graph.IsAnchor;
        Given = Space.Unpack(graph.Given);
        _neighbours = new Neighbour[graph.Count][];
        for (int node = 0; node < graph.Count; node++)
        {
            IEnumerable<Link> links = graph.LinksAt(node).Where(link => !IsAnchor[link.A] || !IsAnchor[link.B]);
            IEnumerable<Neighbour> neighbours = links.Select(link => new Neighbour(
                link.Other(node),
                (link.Length - bias) / (1 + scale),
                link.Sigma
            ));
            _neighbours[node] = [.. neighbours.OrderBy(other => other.Length)];
        }
        IEnumerable<Neighbour> all = _neighbours.SelectMany(neighbours => neighbours).DefaultIfEmpty(new(0, 1, 1));
        UsualSigma = Robust.Median(all.Select(other => other.Sigma));
        UsualLength = Math.Max(UsualSigma, Robust.Median(all.Select(other => other.Length)));
    }

    public Space Space { get; }

    public double Bias { get; }

    public bool[] IsAnchor { get; }

    /// <summary>The anchors' positions. A sensor has NaN, except for any coordinates that it was given.</summary>
    public Coordinates[] Given { get; }

    public int Count => _neighbours.Length;

    public double UsualLength { get; }

    public double UsualSigma { get; }

    /// <summary>The nearest first.</summary>
    public Neighbour[] this[int node] => _neighbours[node];

    public static double Cost(Coordinates position, ReadOnlySpan<Neighbour> neighbours, Coordinates[] positions)
    {
        double cost = 0;
        foreach (Neighbour other in neighbours)
            cost += other.CostAt(Space.Distance(position, positions[other.Node]));
        return cost;
    }

    /// <summary>The groups that links join among some of the nodes, each breadth first from its lowest.</summary>
    public IEnumerable<List<int>> PartsAmong(Predicate<int> counts)
    {
        bool[] isOpen = [.. Enumerable.Range(0, Count).Select(node => counts(node))];
        foreach (int seed in Enumerable.Range(0, Count).Where(Take))
        {
            List<int> part = [seed];
            for (int at = 0; at < part.Count; at++)
                part.AddRange(this[part[at]].Select(other => other.Node).Where(Take));
            yield return part;
        }

        bool Take(int node)
        {
            bool wasOpen = isOpen[node];
            isOpen[node] = false;
            return wasOpen;
        }
    }

    /// <summary>One Newton step of a node towards where its neighbours put it.</summary>
    public Coordinates Step(Coordinates position, ReadOnlySpan<Neighbour> neighbours, Coordinates[] positions)
    {
        Matrix3 stiffness = default;
        Coordinates pull = default;
        double allRound = 0;
        foreach (Neighbour other in neighbours)
        {
            double distance = Space.Distance(position, positions[other.Node]);
            if (distance == 0)
                continue;
            Coordinates along = 1 / distance * (position - positions[other.Node]);
            double across = Math.Clamp(Math.Abs(1 - other.Length / distance), MinStiffnessAcross, 1);
            stiffness = Space.Add(stiffness, other.Weight * (1 - across), Space.Outer(along, along));
            allRound += other.Weight * across;
            pull += other.Weight * (other.Length - distance) * along;
        }
        return allRound == 0 ? position : position + Space.Inverse(Space.Add(stiffness, allRound, Space.Own)) * pull;
    }

    /// <summary>The mirror that a node's neighbours lie nearest to.</summary>
    public Mirror MirrorOf(ReadOnlySpan<Neighbour> neighbours, Coordinates[] positions)
    {
        var places = new Coordinates[neighbours.Length];
        var weights = new double[neighbours.Length];
        for (int i = 0; i < neighbours.Length; i++)
            (places[i], weights[i]) = (positions[neighbours[i].Node], neighbours[i].Weight);
        return Space.MirrorThrough(places, weights);
    }
}
