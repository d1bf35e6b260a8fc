using MathNet.Numerics.LinearAlgebra;

namespace Pilm.Linear;

/// <summary>A symmetric matrix without its negative eigenvalues.</summary>
internal static class ConvexPart
{
    /// <summary>Vectors whose outer products add up to it. There are none if an entry is not finite.</summary>
    public static List<double[]> RootsOf(double[] matrix, int order)
    {
        List<double[]> roots = [];
        if (!Model.Vector.IsFinite(matrix))
            return roots;
        var eigen = Matrix<double>.Build.DenseOfColumnMajor(order, order, matrix).Evd(Symmetricity.Symmetric);
        for (int k = 0; k < order; k++)
        {
            if (eigen.EigenValues[k].Real is > 0 and var value)
                roots.Add(Model.Vector.Scaled(Math.Sqrt(value), eigen.EigenVectors.Column(k).ToArray()));
        }
        return roots;
    }
}
