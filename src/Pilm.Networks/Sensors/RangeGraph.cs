using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

internal readonly record struct Link(int A, int B, double Length, double Sigma)
{
    public int Other(int node) => node == A ? B : A;
}

/// <summary>Nodes in one to three dimensions with measured lengths between them. Positions lie node after node in one array.</summary>
internal sealed class RangeGraph
{
    private readonly IndexLists _ends;

    /// <summary>The network's lengths. Its anchors are the points whose coordinates are all known.</summary>
    public RangeGraph(Network network)
    {
        Dimensions = network.CoordinateNames.Length;
        Observation[] lengths =
        [
            .. network.Observations.Where(o =>
                o.Kind.IsLength && o.Use != Use.Dropped && (Dimensions < 3 || o.Kind != ObservationKind.Distance)
            ),
        ];
        Points = [.. lengths.SelectMany(o => new[] { o.From, o.To }).Distinct().Order()];
        Links = Array.ConvertAll(lengths, o => new Link(
            Array.BinarySearch(Points, o.From),
            Array.BinarySearch(Points, o.To),
            o.Value,
            o.Sigma
        ));
        Given = [.. Points.SelectMany(p => CoordinatesOf(network.Points[p]))];
        IsAnchor = [.. Given.Chunk(Dimensions).Select(place => !place.Any(double.IsNaN))];
        _ends = Indices.GroupByKey([.. Links.SelectMany(link => new[] { link.A, link.B })], Count);
    }

    public int Dimensions { get; }

    /// <summary>The network's point for each node.</summary>
    public int[] Points { get; }

    public Link[] Links { get; }

    /// <summary>The anchors' positions, and NaN for the rest.</summary>
    public double[] Given { get; }

    public bool[] IsAnchor { get; }

    public int Count => Points.Length;

    public IEnumerable<int> Sensors => Enumerable.Range(0, Count).Where(node => !IsAnchor[node]);

    public Link[] LinksAt(int node) => Array.ConvertAll(_ends[node].ToArray(), end => Links[end / 2]);

    public double[] CoordinatesOf(Point point) =>
        Dimensions switch
        {
            1 => [point.Z],
            2 => [point.X, point.Y],
            _ => [point.X, point.Y, point.Z],
        };

    public Span<double> At(double[] positions, int node) => positions.AsSpan(node * Dimensions, Dimensions);

    public double Distance(double[] positions, int a, int b) => Distance(At(positions, a), At(positions, b));

    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double squares = 0;
        for (int k = 0; k < a.Length; k++)
            squares += (a[k] - b[k]) * (a[k] - b[k]);
        return Math.Sqrt(squares);
    }

    /// <summary>The anchors where they are, and every sensor at their centre.</summary>
    public double[] Centred()
    {
        double[] centre =
        [
            .. Enumerable
                .Range(0, Dimensions)
                .Select(k =>
                    Enumerable
                        .Range(0, Count)
                        .Where(node => IsAnchor[node])
                        .Select(node => Given[node * Dimensions + k])
                        .DefaultIfEmpty()
                        .Average()
                ),
        ];
        return [.. Given.Select((value, i) => IsAnchor[i / Dimensions] ? value : centre[i % Dimensions])];
    }
}
