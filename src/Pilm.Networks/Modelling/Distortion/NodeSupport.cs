using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling.Distortion;

/// <summary>
/// The few nodes from which each vertex and each area takes its precision, and the pairs of nodes whose covariance that
/// needs. They depend on the map alone, so they are known before the problem is cut.
/// </summary>
internal sealed class NodeSupport
{
    private const int NodesOfVertex = 8;

    // A parcel takes so many from each of its vertices, and keeps those that bear most on its area.
    private const int NodesOfCorner = 6;
    private const int MaxNodesOfParcel = 24;

    private readonly DistortionField _field;
    private readonly int[] _ofVertices;
    private readonly int[][] _ofParcels;

    // For each node the earlier ones that it is paired with, in rising order.
    private readonly int[] _partners;
    private readonly int[] _partnerStarts;

    public NodeSupport(DistortionField field, int threads)
    {
        _field = field;
        _ofVertices = Indices.Filled(NodesOfVertex * field.Map.Vertices.Length, DistortionField.None);
        Ranges.For(field.Map.Vertices.Length, threads, SupportVertices);
        _ofParcels = new int[field.Map.ParcelCount][];
        Ranges.For(_ofParcels.Length, threads, SupportParcels);
        (_partners, _partnerStarts) = Pair();
    }

    public int PairCount => _partners.Length;

    /// <summary>Nearest first. A tied vertex has only its own.</summary>
    [MethodImpl(Inline)]
    public ReadOnlySpan<int> OfVertex(int vertex) =>
        _ofVertices.AsSpan(vertex * NodesOfVertex, NodesOfVertex).TrimEnd(DistortionField.None);

    public ReadOnlySpan<int> OfParcel(int parcel) => _ofParcels[parcel];

    /// <summary>The index of a pair of nodes that support something together.</summary>
    [MethodImpl(Inline)]
    public int PairOf(int later, int earlier) =>
        Array.BinarySearch(
            _partners,
            _partnerStarts[later],
            _partnerStarts[later + 1] - _partnerStarts[later],
            earlier
        );

    /// <summary>The variables of all pairs, end to end, each with the later node first.</summary>
    [MethodImpl(Hot)]
    public int[] Ends()
    {
        var ends = new int[2 * PairCount];
        for (int node = 0; node < _field.Count; node++)
        {
            for (int pair = _partnerStarts[node]; pair < _partnerStarts[node + 1]; pair++)
                (ends[2 * pair], ends[2 * pair + 1]) = (
                    _field.FirstVariable + node,
                    _field.FirstVariable + _partners[pair]
                );
        }
        return ends;
    }

    [MethodImpl(Hot)]
    private void SupportVertices(int first, int end)
    {
        for (int vertex = first; vertex < end; vertex++)
        {
            Span<int> nodes = _ofVertices.AsSpan(vertex * NodesOfVertex, NodesOfVertex);
            nodes[0] = _field.NodeOfVertex[vertex];
            if (nodes[0] == DistortionField.None)
                _field.Nodes.Around(vertex, nodes);
        }
    }

    [MethodImpl(Hot)]
    private void SupportParcels(int first, int end)
    {
        Dictionary<int, double> bearing = [];
        List<(int Vertex, Complex Slope)> corners = [];
        for (int parcel = first; parcel < end; parcel++)
        {
            bearing.Clear();
            _field.Map.AreaSlopes(parcel, corners);
            foreach (var (vertex, slope) in corners)
            {
                ReadOnlySpan<int> nodes = OfVertex(vertex);
                for (int slot = 0; slot < Math.Min(NodesOfCorner, nodes.Length); slot++)
                    CollectionsMarshal.GetValueRefOrAddDefault(bearing, nodes[slot], out _) +=
                        slope.Magnitude / (slot + 1);
            }
            _ofParcels[parcel] =
                bearing.Count <= MaxNodesOfParcel
                    ? [.. bearing.Keys]
                    : [.. bearing.Keys.OrderByDescending(node => bearing[node]).Take(MaxNodesOfParcel)];
        }
    }

    // The vertices, and then the parcels.
    [MethodImpl(Inline)]
    private ReadOnlySpan<int> OfUser(int user) =>
        user < _field.Map.Vertices.Length ? OfVertex(user) : OfParcel(user - _field.Map.Vertices.Length);

    [MethodImpl(Hot)]
    private (int[] Partners, int[] Starts) Pair()
    {
        var (users, userStarts) = UsersOfNodes();
        List<int> partners = [];
        var starts = new int[_field.Count + 1];
        int[] lastPartnerOf = Indices.Filled(_field.Count, DistortionField.None);
        for (int node = 0; node < _field.Count; node++)
        {
            foreach (int user in users.AsSpan(userStarts[node]..userStarts[node + 1]))
            {
                foreach (int other in OfUser(user))
                {
                    if (other >= node || lastPartnerOf[other] == node)
                        continue;
                    lastPartnerOf[other] = node;
                    partners.Add(other);
                }
            }
            CollectionsMarshal.AsSpan(partners)[starts[node]..].Sort();
            starts[node + 1] = partners.Count;
        }
        return ([.. partners], starts);
    }

    [MethodImpl(Hot)]
    private (int[] Users, int[] Starts) UsersOfNodes()
    {
        int userCount = _field.Map.Vertices.Length + _ofParcels.Length;
        var counts = new int[_field.Count];
        for (int user = 0; user < userCount; user++)
        {
            foreach (int node in OfUser(user))
                counts[node]++;
        }
        int[] starts = Indices.Starts(counts);
        var users = new int[starts[^1]];
        for (int user = 0; user < userCount; user++)
        {
            foreach (int node in OfUser(user))
                users[starts[node] + --counts[node]] = user;
        }
        return (users, starts);
    }
}
