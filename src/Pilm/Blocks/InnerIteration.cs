using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>
/// One block's vectors for solving (JᵀJ + D) step = −g. Conjugate gradients and the fixed-point iteration
/// differ only in the moves that the master sends. Every block that has a variable applies the same
/// arithmetic to it, so their copies of the step agree to the bit without being exchanged.
/// </summary>
internal sealed class InnerIteration(NormalEquations normal, FrontPlan plan, BlockNumbering numbering)
{
    // A block with no neighbours is solved exactly; the others only precondition.
    private readonly CholeskyFactor _factor = CholeskyFactor.Create(plan, compact: numbering.Shared.Length > 0);
    private readonly double[] _remainder = new double[plan.Dimension];
    private readonly double[] _solution = new double[normal.Matrix.Dimension];
    private readonly double[] _solutionImage = new double[normal.Matrix.Dimension];
    private readonly double[] _direction = new double[normal.Matrix.Dimension];
    private readonly double[] _directionImage = new double[plan.Dimension];

    /// <summary>The diagonal D.</summary>
    public double[] Shift { get; } = new double[normal.Matrix.Dimension];

    public double[] Step { get; } = new double[normal.Matrix.Dimension];

    /// <summary>Factorises and solves. Returns the solution's boundary values, or null if the block is not positive definite.</summary>
    [MethodImpl(Hot)]
    public double[]? Begin()
    {
        if (!_factor.Factorise(normal.Matrix, Shift) && !_factor.Factorise(normal.Matrix, ProppedShift()))
            return null;
        Array.Clear(Step);
        Array.Clear(_direction);
        Array.Clear(_directionImage);
        double[] remainder = _remainder,
            gradient = normal.Gradient;
        for (int i = 0; i < remainder.Length; i++)
            remainder[i] = -gradient[i];
        return Solve();
    }

    /// <summary>Takes the boundary values summed over all blocks.</summary>
    [MethodImpl(Hot)]
    public Products Apply(double[] boundary)
    {
        double[] z = _solution,
            image = _solutionImage,
            r = _remainder,
            q = _directionImage,
            shift = Shift,
            owned = numbering.OwnedMask;
        numbering.Scatter(boundary, numbering.Shared, z);
        normal.Matrix.Multiply(z, image);
        double zr = 0,
            zaz = 0,
            zap = 0,
            rr = 0;
        for (int i = 0; i < r.Length; i++)
        {
            double own = owned[i] * z[i];
            zr += own * r[i];
            zaz += own * (image[i] += shift[i] * z[i]);
            zap += own * q[i];
            rr += owned[i] * r[i] * r[i];
        }
        return new Products(zr, zaz, zap, rr);
    }

    [MethodImpl(Hot)]
    public double[] Advance(Move move)
    {
        Finish(move);
        double[] r = _remainder,
            q = _directionImage,
            image = _solutionImage;
        for (int i = 0; i < r.Length; i++)
            r[i] -= move.Alpha * (q[i] = image[i] + move.Beta * q[i]);
        return Solve();
    }

    [MethodImpl(Hot)]
    public void Finish(Move move)
    {
        if (move.Alpha == 0)
            return;
        double[] step = Step,
            p = _direction,
            z = _solution;
        for (int i = 0; i < step.Length; i++)
            step[i] += move.Alpha * (p[i] = z[i] + move.Beta * p[i]);
    }

    // Two points on top of each other give entries whose rounding swamps μ. That is one block's trouble, not the run's.
    private double[] ProppedShift()
    {
        double[] shift = [.. Shift];
        for (int v = 0; v < normal.Matrix.BlockRows; v++)
        for (int k = 0; k < normal.Matrix.SizeOf(v); k++)
            shift[normal.Matrix.Offset[v] + k] += 1e-13 * normal.Matrix.Diagonal(v, k);
        return shift;
    }

    private double[] Solve()
    {
        _remainder.CopyTo(_solution, 0);
        _factor.Solve(_solution);
        return numbering.Gather(_solution, numbering.SharedAndSolved);
    }
}
