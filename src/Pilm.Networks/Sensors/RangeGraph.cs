using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

internal readonly record struct Link(int A, int B, double Length, double Sigma)
{
    public int Other(int node) => node == A ? B : A;
}

/// <summary>
/// Nodes in one to three dimensions with measured lengths between them. Positions lie node after node in one
/// array.
/// </summary>
internal sealed class RangeGraph(int dimensions, int[] points, Link[] links, double[] given)
{
    // For each node, its ends of links: twice the link's index, and one more for its second end.
    private readonly IndexLists _ends = Indices.GroupByKey(
        [.. links.SelectMany(link => (int[])[link.A, link.B])],
        points.Length
    );

    public int Dimensions { get; } = dimensions;

    /// <summary>The network's point for each node.</summary>
    public int[] Points { get; } = points;

    public Link[] Links { get; } = links;

    /// <summary>The anchors' positions, and NaN for the rest.</summary>
    public double[] Given { get; } = given;

    public bool[] IsAnchor { get; } = [.. given.Chunk(dimensions).Select(position => !position.Any(double.IsNaN))];

    public int Count => Points.Length;

    /// <summary>The anchors that are no nodes, since no length joins them to a sensor.</summary>
    public int FarAnchorCount { get; private set; }

    public int AnchorCount => IsAnchor.Count(isAnchor => isAnchor) + FarAnchorCount;

    public IEnumerable<int> Anchors => Enumerable.Range(0, Count).Where(node => IsAnchor[node]);

    public IEnumerable<int> Sensors => Enumerable.Range(0, Count).Where(node => !IsAnchor[node]);

    /// <summary>The network's lengths. Its anchors are the points whose coordinates are all known.</summary>
    public static RangeGraph Of(Network network) => Of(network, LengthsOf(network));

    /// <summary>Only the sensors and the anchors next to them, however large the network around them is.</summary>
    public static RangeGraph AroundSensors(Network network)
    {
        Observation[] lengths = LengthsOf(network);
        var isLinked = new bool[network.Points.Length];
        var isNear = new bool[network.Points.Length];
        foreach (ref readonly Observation length in lengths.AsSpan())
        {
            isLinked[length.From] = isLinked[length.To] = true;
            if (IsSensor(network.Points[length.From]) || IsSensor(network.Points[length.To]))
                isNear[length.From] = isNear[length.To] = true;
        }
        RangeGraph graph = Of(network, Array.FindAll(lengths, length => isNear[length.From] && isNear[length.To]));
        graph.FarAnchorCount = isLinked.AsSpan().Count(true) - graph.Count;
        return graph;

        bool IsSensor(Point point) => (network.HasPlane && !point.HasPlane) || (network.HasHeight && !point.HasHeight);
    }

    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double squares = 0;
        for (int k = 0; k < a.Length; k++)
            squares += (a[k] - b[k]) * (a[k] - b[k]);
        return Math.Sqrt(squares);
    }

    public Link[] LinksAt(int node) => Array.ConvertAll(_ends[node].ToArray(), end => Links[end / 2]);

    public Span<double> At(double[] positions, int node) => positions.AsSpan(node * Dimensions, Dimensions);

    /// <summary>The nodes' positions, given the network's points by index.</summary>
    public double[] PositionsOf(Func<int, Point> pointAt) =>
        [.. Points.Select(pointAt).SelectMany(point => CoordinatesOf(point, Dimensions))];

    /// <summary>Gives a node's point those parts of its position that it lacks.</summary>
    public void FillIn(Network network, double[] positions, int node)
    {
        ref Point point = ref network.Points[Points[node]];
        Span<double> position = At(positions, node);
        if (Dimensions > 1 && !point.HasPlane)
        {
            point.X = position[0];
            point.Y = position[1];
        }
        if (Dimensions != 2 && !point.HasHeight)
            point.Z = position[^1];
    }

    /// <summary>The anchors where they are, and every sensor at their centre.</summary>
    public double[] Centred()
    {
        int[] anchors = [.. Anchors];
        var centre = new double[Dimensions];
        for (int k = 0; k < Dimensions && anchors.Length > 0; k++)
            centre[k] = anchors.Average(anchor => At(Given, anchor)[k]);

        double[] positions = [.. Given];
        foreach (int sensor in Sensors)
            centre.CopyTo(At(positions, sensor));
        return positions;
    }

    // Those that span all of its dimensions.
    private static Observation[] LengthsOf(Network network) =>
        [
            .. network.ObservationsInUse.Where(o =>
                o.Kind.DistanceType == DistanceType.Spatial || (o.Kind.IsDistance && network.Layout != Layout.XYZ)
            ),
        ];

    private static RangeGraph Of(Network network, Observation[] lengths)
    {
        int dimensions = network.CoordinateNames.Length;
        int[] points = [.. lengths.SelectMany(length => length.Points).Distinct().Order()];
        Link[] links = Array.ConvertAll(lengths, o => new Link(NodeOf(o.From), NodeOf(o.To), o.Value, o.Sigma));
        double[] given = [.. points.SelectMany(point => CoordinatesOf(network.Points[point], dimensions))];
        return new RangeGraph(dimensions, points, links, given);

        int NodeOf(int point) => Array.BinarySearch(points, point);
    }

    private static double[] CoordinatesOf(Point point, int dimensions) =>
        dimensions switch
        {
            1 => [point.Z],
            2 => [point.X, point.Y],
            _ => [point.X, point.Y, point.Z],
        };
}
