using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Continuation;

/// <summary>
/// Linear least squares for a vector at each pose, with an affine term on each edge. One analysis serves any terms.
/// </summary>
internal sealed class AffineSystem
{
    private readonly AffineKind _kind;
    private readonly bool[] _isRoot;
    private readonly double[] _data;
    private readonly AnalysedTerms _terms;
    private readonly CholeskyFactor _factor;
    private readonly int[] _blockOf;
    private bool _isFactorised;

    /// <param name="dimension">Of each vector.</param>
    /// <param name="ends">The two poses of each edge.</param>
    /// <param name="isRoot">Whether each pose's vector is given.</param>
    public AffineSystem(int dimension, int[] ends, bool[] isRoot)
    {
        _kind = new AffineKind(dimension);
        _isRoot = isRoot;
        _data = new double[ends.Length / 2 * _kind.DataLength];
        IndexLists freeThenRoots = Indices.GroupByKey(Array.ConvertAll(isRoot, root => root ? 1 : 0), 2);
        int[] rank = Indices.Inverse(freeThenRoots.Items);
        var batch = new TermBatch(_kind, Indices.Gather(rank, ends), _data);
        _terms = AnalysedTerms.Of(Indices.Filled(isRoot.Length, dimension), freeThenRoots.Start[1], [batch]);
        _factor = CholeskyFactor.Create(_terms.Plan, _terms.Precision);
        _blockOf = Indices.Gather(_terms.Permutation, rank);
    }

    /// <summary>The edge's second vector should be the matrix times its first, plus the constant.</summary>
    public void SetTerm(int edge, double weight, Vector3D constant, ReadOnlySpan<Vector3D> columns)
    {
        _kind.Pack(weight, constant, columns, _data.AsSpan(edge * _kind.DataLength));
        _isFactorised = false;
    }

    /// <summary>Each pose's vector, from those of the roots. Null if the terms do not determine them.</summary>
    public Vector3D[]? Solve(Func<int, Vector3D> ofRoot)
    {
        int dimension = _kind.Rows;
        var x = new double[_isRoot.Length * dimension];
        for (int v = 0; v < _isRoot.Length; v++)
        {
            for (int axis = 0; axis < dimension && _isRoot[v]; axis++)
                x[_blockOf[v] * dimension + axis] = ofRoot(v)[axis];
        }

        _terms.Normal.Linearise(x);
        Span<double> free = x.AsSpan(0, _terms.Plan.Dimension);
        _isFactorised = _isFactorised || _factor.Factorise(_terms.Normal.Matrix, new double[free.Length]);
        if (!_isFactorised)
            return null;

        Vector.Negate(_terms.Normal.Gradient.AsSpan(0, free.Length), free);
        _factor.Solve(free);
        return Array.ConvertAll(_blockOf, block => Vector3D.Of(x.AsSpan(block * dimension, dimension)));
    }
}
