namespace Pilm.Model;

/// <summary>
/// Σ rᵢ ∇²rᵢ, the part of the Hessian that Gauss-Newton leaves out, from central differences of the exact Jacobian.
/// </summary>
internal static class SecondOrder
{
    /// <summary>Beyond so many unknowns, a dense matrix of them costs more than the steps that it saves.</summary>
    public const int MaxWidth = 100;

    // Near the cube root of the rounding unit, which balances truncation against rounding.
    private const double RelativeStep = 1e-6;

    // A value at zero still needs a step, and a far origin says nothing of the scale on which a residual bends.
    private const double MinScale = 1e-3;
    private const double MaxScale = 1e2;

    // A bend much further away than the step that undoes the residuals adds nothing, but a step needs its digits.
    private const double Reach = 1e3;
    private const double LeastShare = 1e-4;

    /// <summary>Of an unknown in metres or radians, whose value says nothing below a floor.</summary>
    public static double ScaleOf(double value, double floor) =>
        Math.Clamp(Math.Abs(value), Math.Min(floor, MaxScale), MaxScale);

    /// <summary>Of an unknown in any unit.</summary>
    /// <param name="size">Its own.</param>
    /// <param name="undoing">The step in it that changes the residuals by as much as they are.</param>
    public static double ScaleInAnyUnit(double size, double undoing) =>
        undoing < size / Reach ? Math.Max(Reach * undoing, LeastShare * size) : size;

    /// <summary>Calls back with each term's symmetric matrix, in a buffer that is used again.</summary>
    /// <param name="batch">The terms.</param>
    /// <param name="offset">Where each variable begins.</param>
    /// <param name="x">The values.</param>
    /// <param name="visit">Takes the term's number and its matrix.</param>
    /// <param name="scales">How far each unknown goes before its terms bend, if that is known.</param>
    public static void ForEachTerm(
        TermBatch batch,
        int[] offset,
        double[] x,
        Action<int, double[]> visit,
        double[]? scales = null
    )
    {
        ResidualKind kind = batch.Kind;
        int width = kind.Width;
        var curvature = new double[width * width];
        var moved = new double[width];
        var movedResiduals = new double[kind.Rows];
        var movedJacobian = new double[kind.Rows * width];
        double[] residuals = TermReader.ResidualsOf(batch, offset, x);
        var unknowns = new int[width];
        for (int term = 0; term < batch.Count; term++)
        {
            Array.Clear(curvature);
            JacobianRows.UnknownsOf(batch.VariablesOf(term), offset, unknowns);
            for (int k = 0; k < width; k++)
            {
                double step = RelativeStep * (scales?[unknowns[k]] ?? ScaleOf(x[unknowns[k]], MinScale));
                AddSide(term, k, step);
                AddSide(term, k, -step);
            }
            visit(term, curvature);
        }

        // One side of a central difference. Half goes to each triangle, which makes the matrix symmetric.
        void AddSide(int term, int unknown, double step)
        {
            for (int k = 0; k < width; k++)
                moved[k] = x[unknowns[k]];
            moved[unknown] += step;
            kind.Evaluate(batch.DataOf(term), moved, movedResiduals, movedJacobian);

            for (int row = 0; row < kind.Rows; row++)
            {
                double residual = residuals[term * kind.Rows + row];
                for (int other = 0; other < width; other++)
                {
                    double half = residual * movedJacobian[row * width + other] / (4 * step);
                    curvature[other * width + unknown] += half;
                    curvature[unknown * width + other] += half;
                }
            }
        }
    }
}
