using MathNet.Numerics.LinearAlgebra;

namespace Pilm.Linear;

/// <summary>A symmetric matrix without its negative eigenvalues.</summary>
internal static class ConvexPart
{
    /// <summary>Vectors whose outer products add up to it. There are none if an entry is not finite.</summary>
    /// <param name="matrix">By rows.</param>
    /// <param name="units">In which its unknowns are measured, since eigenvectors depend on that.</param>
    public static List<double[]> RootsOf(double[] matrix, double[] units)
    {
        List<double[]> roots = [];
        int order = units.Length;
        double[] scaled = [.. matrix.Select((entry, at) => entry * (units[at / order] * units[at % order]))];
        if (!Model.Vector.IsFinite(scaled))
            return roots;
        var eigen = Matrix<double>.Build.DenseOfColumnMajor(order, order, scaled).Evd(Symmetricity.Symmetric);
        for (int k = 0; k < order; k++)
        {
            if (eigen.EigenValues[k].Real is > 0 and var value)
                roots.Add([.. eigen.EigenVectors.Column(k).Select((entry, i) => Math.Sqrt(value) * entry / units[i])]);
        }
        return roots;
    }
}
