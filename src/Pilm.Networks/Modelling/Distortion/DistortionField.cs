using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling.Distortion;

/// <summary>
/// A map's distortion as part of the adjustment. Each tied vertex is a node, whose true position is a variable. The
/// prior is Vecchia's: from coarse to fine, each node's shift is conditioned on its nearest earlier ones. That gives as
/// many residuals as unknowns, so the degrees of freedom are those of the survey and its ties.
/// </summary>
internal sealed class DistortionField
{
    public const int None = -1;

    // Every term must be full. Twelve leave errors larger by up to one per cent.
    private const int Neighbours = CoarseToFine.Everywhere;

    private readonly Func<Complex, Complex> _toVariables;
    private readonly int[] _nodeOfPoint;
    private TermBatch[]? _prior;
    private NodeSupport? _support;

    /// <param name="map">With its field.</param>
    /// <param name="pointCount">Of the network.</param>
    /// <param name="firstVariable">That of the first node. The others follow it.</param>
    /// <param name="toVariables">The values of a position.</param>
    public DistortionField(OldMap map, int pointCount, int firstVariable, Func<Complex, Complex> toVariables)
    {
        (Map, FirstVariable, _toVariables) = (map, firstVariable, toVariables);
        Nodes = new CoarseToFine(map, [.. map.Ties.Select(tie => tie.Vertex).Distinct().Order()]);
        NodeOfVertex = Indices.Filled(map.Vertices.Length, None);
        for (int node = 0; node < Count; node++)
            NodeOfVertex[Nodes.Vertices[node]] = node;
        _nodeOfPoint = Indices.Filled(pointCount, None);
        PointOfNode = new int[Count];
        foreach (var (point, vertex) in map.Ties)
            (_nodeOfPoint[point], PointOfNode[NodeOfVertex[vertex]]) = (NodeOfVertex[vertex], point);
    }

    public OldMap Map { get; }

    public int FirstVariable { get; }

    /// <summary>A node's number is its rank.</summary>
    public CoarseToFine Nodes { get; }

    public int Count => Nodes.Vertices.Length;

    /// <summary>Or <see cref="None"/>.</summary>
    public int[] NodeOfVertex { get; }

    /// <summary>One of those that are tied to it.</summary>
    public int[] PointOfNode { get; }

    public FieldCovariance Covariance => field ??= new FieldCovariance(Map, Map.Field!.Parts);

    /// <summary>Of the node that a point is tied to.</summary>
    public int VariableOf(int point) => FirstVariable + _nodeOfPoint[point];

    /// <summary>Where a vertex would lie without distortion.</summary>
    public Complex Placed(int vertex) => Map.Field!.Place(Map.Vertices[vertex]);

    public TermBatch[] Prior(int threads) => _prior ??= MakePrior(threads);

    public NodeSupport Support(int threads) => _support ??= new NodeSupport(this, threads);

    // The first nodes have fewer neighbours, and each a batch of its own.
    private TermBatch[] MakePrior(int threads)
    {
        Complex[] undistorted = Array.ConvertAll(Nodes.Vertices, vertex => _toVariables(Placed(vertex)));
        var batches = new TermBatch[Math.Min(Count, Neighbours + 1)];
        for (int first = 0; first < batches.Length; first++)
        {
            var kind = new ConditionalKind(first + 1);
            int count = first < Neighbours ? 1 : Count - first;
            var batch = new TermBatch(kind, new int[count * kind.Arity], new double[count * kind.DataLength]);
            Ranges.For(count, threads, (from, end) => Write(batch, from, end, undistorted));
            batches[first] = batch;
        }
        return batches;
    }

    [MethodImpl(Hot)]
    private void Write(TermBatch batch, int firstTerm, int endTerm, Complex[] undistorted)
    {
        var kriging = new Kriging(Covariance);
        int arity = batch.Kind.Arity;
        for (int term = firstTerm; term < endTerm; term++)
        {
            Span<int> nodes = batch.Variables.AsSpan(term * arity, arity);
            Span<double> numbers = batch.Data.AsSpan(term * batch.Kind.DataLength, batch.Kind.DataLength);
            int node = nodes[0] = term + arity - 1;
            kriging.Know(node == 0 ? [] : Nodes.Around(Nodes.Vertices[node], nodes[1..], end: node), Nodes.Vertices);
            double weight = 1 / Math.Sqrt(kriging.Predict(Nodes.Vertices[node], numbers[1..]));

            Complex sum = 0;
            for (int slot = 0; slot < arity; slot++)
            {
                numbers[slot] = slot == 0 ? weight : -weight * numbers[slot];
                sum += numbers[slot] * undistorted[nodes[slot]];
                nodes[slot] += FirstVariable;
            }
            (numbers[^2], numbers[^1]) = (sum.Real, sum.Imaginary);
        }
    }
}
