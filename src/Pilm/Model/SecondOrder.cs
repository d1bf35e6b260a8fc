using Pilm.Sparse;

namespace Pilm.Model;

/// <summary>
/// Σ rᵢ ∇²rᵢ, the part of the Hessian that Gauss-Newton leaves out, from central differences of the exact Jacobian.
/// </summary>
internal sealed class SecondOrder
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

    private readonly ResidualKind _kind;
    private readonly double[] _curvature;
    private readonly double[] _moved;
    private readonly double[] _movedResiduals;
    private readonly double[] _movedJacobian;

    private SecondOrder(ResidualKind kind)
    {
        _kind = kind;
        _curvature = new double[kind.Width * kind.Width];
        _moved = new double[kind.Width];
        _movedResiduals = new double[kind.Rows];
        _movedJacobian = new double[kind.Rows * kind.Width];
    }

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
        var differences = new SecondOrder(batch.Kind);
        using var terms = new TermReader(batch, offset, x, withJacobians: false);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                double[]? own = scales is null
                    ? null
                    : Indices.Gather(scales, batch.UnknownsOf(terms.First + term, offset));
                visit(terms.First + term, differences.CurvatureOf(terms, term, own));
            }
        }
    }

    private double[] CurvatureOf(TermReader terms, int term, double[]? scales)
    {
        Array.Clear(_curvature);
        for (int unknown = 0; unknown < _kind.Width; unknown++)
        {
            double value = terms.Parameters[term * _kind.Width + unknown];
            double step = RelativeStep * (scales?[unknown] ?? ScaleOf(value, MinScale));
            AddSide(terms, term, unknown, step);
            AddSide(terms, term, unknown, -step);
        }
        return _curvature;
    }

    // One side of a central difference. Half goes to each triangle, which makes the matrix symmetric.
    private void AddSide(TermReader terms, int term, int unknown, double step)
    {
        int width = _kind.Width;
        terms.Parameters.Slice(term * width, width).CopyTo(_moved);
        _moved[unknown] += step;
        ReadOnlySpan<double> data = terms.Data.Slice(term * _kind.DataLength, _kind.DataLength);
        _kind.Evaluate(data, _moved, _movedResiduals, _movedJacobian);

        for (int row = 0; row < _kind.Rows; row++)
        {
            double residual = terms.Residuals[term * _kind.Rows + row];
            for (int other = 0; other < width; other++)
            {
                double half = residual * _movedJacobian[row * width + other] / (4 * step);
                _curvature[other * width + unknown] += half;
                _curvature[unknown * width + other] += half;
            }
        }
    }
}
