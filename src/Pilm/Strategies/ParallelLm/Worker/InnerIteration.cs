using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// One block's vectors for solving (JᵀJ + D) step = −g. The inner solvers differ only in the updates that the master
/// sends. Every block that has a variable applies the same arithmetic to it, so their copies of the step agree to
/// the bit without being exchanged.
/// </summary>
internal sealed class InnerIteration(NormalEquations normal, FrontPlan plan, BlockNumbering numbering)
{
    // A share of the diagonal that is just above the rounding of a factorisation.
    private const double Regularisation = 1e-13;

    // A block with no neighbours is solved exactly; the others only precondition.
    private readonly CholeskyFactor _factor = CholeskyFactor.Create(
        plan,
        numbering.Shared.Length > 0 ? FactorPrecision.Single : FactorPrecision.Double
    );

    // The linear residual r, its preconditioned form z, the search direction p, and A times each of the last two.
    private readonly double[] _r = new double[plan.Dimension];
    private readonly double[] _z = new double[normal.Matrix.Dimension];
    private readonly double[] _p = new double[normal.Matrix.Dimension];
    private readonly double[] _az = new double[normal.Matrix.Dimension];
    private readonly double[] _ap = new double[plan.Dimension];

    /// <summary>D.</summary>
    public double[] DampingDiagonal { get; } = new double[normal.Matrix.Dimension];

    public double[] Step { get; } = new double[normal.Matrix.Dimension];

    /// <summary>False if the block is not positive definite.</summary>
    public bool Factorise() =>
        _factor.Factorise(normal.Matrix, DampingDiagonal) || _factor.Factorise(normal.Matrix, RegularisedDiagonal());

    /// <summary>Begins at a zero step. Returns the boundary values of this block's solution.</summary>
    [MethodImpl(Hot)]
    public double[] Start()
    {
        Array.Clear(Step);
        Array.Clear(_p);
        Array.Clear(_ap);
        double[] r = _r;
        double[] gradient = normal.Gradient;
        for (int i = 0; i < r.Length; i++)
            r[i] = -gradient[i];
        return Precondition();
    }

    /// <summary>Takes the boundary values summed over all blocks.</summary>
    [MethodImpl(Hot)]
    public InnerProducts Multiply(double[] boundary)
    {
        double[] r = _r;
        double[] z = _z;
        double[] az = _az;
        double[] ap = _ap;
        double[] damping = DampingDiagonal;
        double[] owned = numbering.OwnedMask;
        numbering.Scatter(boundary, numbering.Shared, z);
        normal.Matrix.Multiply(z, az);

        double zr = 0;
        double zaz = 0;
        double zap = 0;
        for (int i = 0; i < r.Length; i++)
        {
            az[i] += damping[i] * z[i];
            double ownedZ = owned[i] * z[i];
            zr += ownedZ * r[i];
            zaz += ownedZ * az[i];
            zap += ownedZ * ap[i];
        }
        return new InnerProducts(zr, zaz, zap);
    }

    /// <summary>Returns the boundary values of this block's solution for the new residual.</summary>
    [MethodImpl(Hot)]
    public double[] Advance(StepUpdate update)
    {
        UpdateStep(update);
        double[] r = _r;
        double[] az = _az;
        double[] ap = _ap;
        for (int i = 0; i < r.Length; i++)
        {
            ap[i] = az[i] + update.Beta * ap[i];
            r[i] -= update.Alpha * ap[i];
        }
        return Precondition();
    }

    [MethodImpl(Hot)]
    public void UpdateStep(StepUpdate update)
    {
        if (update.Alpha == 0)
            return;
        double[] step = Step;
        double[] z = _z;
        double[] p = _p;
        for (int i = 0; i < step.Length; i++)
        {
            p[i] = z[i] + update.Beta * p[i];
            step[i] += update.Alpha * p[i];
        }
    }

    // Two points on top of each other give entries whose rounding swamps μ. That is one block's trouble, not the run's.
    private double[] RegularisedDiagonal()
    {
        BlockMatrix matrix = normal.Matrix;
        double[] diagonal = [.. DampingDiagonal];
        for (int v = 0; v < matrix.BlockRows; v++)
        {
            for (int k = 0; k < matrix.SizeOf(v); k++)
                diagonal[matrix.Offset[v] + k] += Regularisation * matrix.Diagonal(v, k);
        }
        return diagonal;
    }

    private double[] Precondition()
    {
        _r.CopyTo(_z, 0);
        _factor.Solve(_z);
        return numbering.Gather(_z, numbering.SharedAndSolved);
    }
}
