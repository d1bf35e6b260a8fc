namespace Pilm.Model;

/// <summary>Σ rᵢ ∇²rᵢ, the part of the Hessian that Gauss-Newton leaves out, from central differences of the exact Jacobian.</summary>
internal static class SecondOrder
{
    private const double RelativeStep = 1e-6;

    /// <summary>Calls back with each term's symmetric matrix, in a buffer that is used again.</summary>
    public static void ForEachTerm(TermBatch batch, int[] offset, double[] x, Action<int, double[]> add)
    {
        int rows = batch.Kind.Rows,
            width = batch.Kind.Width,
            length = batch.Kind.DataLength;
        double[] curvature = new double[width * width],
            moved = new double[width],
            ignored = new double[rows],
            jacobian = new double[rows * width];
        using var terms = new TermReader(batch, offset, x, withJacobians: false);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                Array.Clear(curvature);
                for (int probe = 0; probe < 2 * width; probe++)
                {
                    int j = probe / 2;
                    terms.Parameters.Slice(term * width, width).CopyTo(moved);
                    double step = (probe % 2 == 0 ? 1 : -1) * RelativeStep * Math.Clamp(Math.Abs(moved[j]), 1e-3, 1e2);
                    moved[j] += step;
                    batch.Kind.Evaluate(terms.Data.Slice(term * length, length), moved, ignored, jacobian);
                    for (int entry = 0; entry < jacobian.Length; entry++)
                    {
                        double share = terms.Residuals[term * rows + entry / width] * jacobian[entry] / (4 * step);
                        curvature[entry % width * width + j] += share;
                        curvature[j * width + entry % width] += share;
                    }
                }
                add(terms.First + term, curvature);
            }
        }
    }
}
