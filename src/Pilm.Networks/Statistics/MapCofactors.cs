using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Modelling;
using Pilm.Networks.Modelling.Distortion;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>The covariance of a vertex along the map's axes, before any scaling. Stored as it lies in memory.</summary>
internal readonly record struct VertexCofactors(float Xx, float Xy, float Yy);

/// <summary>The variances of a map's vertices and areas, before any scaling.</summary>
internal sealed record MapCofactors(VertexCofactors[] OfVertices, double[] OfAreas);

/// <summary>
/// Carries the covariance of the nodes over to vertices and areas. Each has the variance that its nodes would leave if
/// they were exact, and the variance of what they predict.
/// </summary>
internal sealed class MapPropagation
{
    private const int BlockSize = 4;

    private readonly Adjustment _adjustment;
    private readonly DistortionField _field;
    private readonly NodeSupport _support;
    private readonly double[] _ofVariables;
    private readonly double[] _ofPairs;
    private readonly int _firstBlock;
    private readonly int _firstPair;

    // On the ellipsoid, what a step of each node's variables is on the map. Otherwise empty.
    private readonly Matrix2[] _ontoMap = [];

    /// <param name="adjustment">Of a network with a map.</param>
    /// <param name="ofVariables">Its last blocks are those of the nodes.</param>
    /// <param name="ofPairs">Its last blocks are those of their pairs.</param>
    public MapPropagation(Adjustment adjustment, double[] ofVariables, double[] ofPairs)
    {
        NetworkVariables variables = adjustment.Variables;
        (_adjustment, _field, _ofVariables, _ofPairs) = (adjustment, variables.Distortion!, ofVariables, ofPairs);
        _support = _field.Support(adjustment.Threads);
        _firstBlock = ofVariables.Length - BlockSize * _field.Count;
        _firstPair = ofPairs.Length - BlockSize * _support.PairCount;
        if (adjustment.Network.Reference is { } reference)
            _ontoMap = Array.ConvertAll(_field.PointOfNode, point =>
                reference.PositionPerUnknown(variables.ValuesOf(point, adjustment.X, absent: 0).InPlane)
            );
    }

    public MapCofactors Propagate()
    {
        var cofactors = new MapCofactors(
            new VertexCofactors[_field.Map.Vertices.Length],
            new double[_field.Map.ParcelCount]
        );
        Ranges.For(cofactors.OfVertices.Length, _adjustment.Threads, (first, end) =>
            OfVertices(first, end, cofactors.OfVertices)
        );
        Ranges.For(cofactors.OfAreas.Length, _adjustment.Threads, (first, end) =>
            OfAreas(first, end, cofactors.OfAreas)
        );
        return cofactors;
    }

    private static double Dot(Complex a, Complex b) => a.Real * b.Real + a.Imaginary * b.Imaginary;

    [MethodImpl(Hot)]
    private void OfVertices(int first, int end, VertexCofactors[] cofactors)
    {
        var kriging = new Kriging(_field.Covariance);
        var weights = new double[Kriging.MaxKnown];
        for (int vertex = first; vertex < end; vertex++)
        {
            ReadOnlySpan<int> nodes = _support.OfVertex(vertex);
            kriging.Know(nodes, _field.Nodes.Vertices);
            double left = kriging.Predict(vertex, weights);
            if (_field.NodeOfVertex[vertex] != DistortionField.None)
                left = 0;

            var (xx, xy, yy) = (left, 0.0, left);
            for (int i = 0; i < nodes.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    Matrix2 block = Between(nodes[i], nodes[j]);
                    double weight = (i == j ? 1 : 2) * weights[i] * weights[j];
                    (xx, yy) = (xx + weight * block.Xx, yy + weight * block.Yy);
                    xy += weight * (block.Xy + block.Yx) / 2;
                }
            }
            cofactors[vertex] = new VertexCofactors((float)xx, (float)xy, (float)yy);
        }
    }

    [MethodImpl(Hot)]
    private void OfAreas(int first, int end, double[] variances)
    {
        var kriging = new Kriging(_field.Covariance);
        var (alongX, alongY) = (new double[Kriging.MaxKnown], new double[Kriging.MaxKnown]);
        List<(int Vertex, Complex Slope)> corners = [];
        for (int parcel = first; parcel < end; parcel++)
        {
            _field.Map.AreaSlopes(parcel, corners);
            ReadOnlySpan<int> nodes = _support.OfParcel(parcel);
            for (int i = 0; i < nodes.Length; i++)
            {
                Complex shared = CovarianceWith(_field.Nodes.Vertices[nodes[i]], corners);
                (alongX[i], alongY[i]) = (shared.Real, shared.Imaginary);
            }
            kriging.Know(nodes, _field.Nodes.Vertices);
            double left = -kriging.Explain(alongX) - kriging.Explain(alongY);
            foreach (var (vertex, slope) in corners)
                left += Dot(slope, CovarianceWith(vertex, corners));

            double variance = Math.Max(0, left);
            for (int i = 0; i < nodes.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    Complex carried = Between(nodes[i], nodes[j]) * new Complex(alongX[j], alongY[j]);
                    variance += (i == j ? 1 : 2) * Dot(new Complex(alongX[i], alongY[i]), carried);
                }
            }
            variances[parcel] = Math.Max(0, variance);
        }
    }

    // Of an area with the x and the y of a vertex's shift.
    [MethodImpl(Hot)]
    private Complex CovarianceWith(int vertex, List<(int Vertex, Complex Slope)> corners)
    {
        Complex sum = 0;
        FieldCovariance covariance = _field.Covariance;
        foreach (var (corner, slope) in corners)
            sum += covariance.Between(vertex, corner) * slope;
        return sum;
    }

    [MethodImpl(Inline)]
    private Matrix2 Between(int a, int b)
    {
        Matrix2 block =
            a == b ? OwnBlock(a)
            : a > b ? CrossBlock(a, b)
            : CrossBlock(b, a).Transposed;
        return _ontoMap.Length == 0 ? block : _ontoMap[a] * block * _ontoMap[b].Transposed;
    }

    [MethodImpl(Inline)]
    private Matrix2 OwnBlock(int node) => BlockAt(_ofVariables, _firstBlock + BlockSize * node);

    [MethodImpl(Hot)]
    private Matrix2 CrossBlock(int later, int earlier)
    {
        var (a, b) = (OwnBlock(later), OwnBlock(earlier));
        var (xx, xy, skew, yy) = BlockAt(_ofPairs, _firstPair + BlockSize * _support.PairOf(later, earlier));
        double across = a.Xy + b.Xy - xy;
        return new Matrix2((a.Xx + b.Xx - xx) / 2, (across - skew) / 2, (across + skew) / 2, (a.Yy + b.Yy - yy) / 2);
    }

    [MethodImpl(Inline)]
    private static Matrix2 BlockAt(double[] entries, int at) =>
        new(entries[at], entries[at + 1], entries[at + 2], entries[at + 3]);
}
