using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// One block's vectors for solving (JᵀJ + D) step = −g. The inner solvers differ only in the updates that the master
/// sends. Every block that has a variable applies the same arithmetic to it, so their copies of the step agree to
/// the bit without being exchanged.
/// </summary>
internal sealed class InnerIteration(NormalEquations normal, FrontPlan plan, BlockNumbering numbering, bool isAlone)
{
    // The linear residual r, its preconditioned form z, the search direction p, and A times each of the last two.
    private readonly double[] _r = new double[plan.Dimension];
    private readonly double[] _z = new double[normal.Matrix.Dimension];
    private readonly double[] _p = new double[normal.Matrix.Dimension];
    private readonly double[] _az = new double[normal.Matrix.Dimension];
    private readonly double[] _ap = new double[plan.Dimension];

    public BlockStep Solved { get; } =
        new(new double[normal.Matrix.Dimension], normal.Gradient, new double[normal.Matrix.Dimension]);

    /// <summary>This block's solution for the linear residual, and then the sum of all blocks' solutions.</summary>
    public double[] Z => _z;

    /// <summary>A block with no neighbours is solved exactly; the others only precondition.</summary>
    public FactorPrecision Precision => isAlone ? FactorPrecision.Double : FactorPrecision.Single;

    private CholeskyFactor Factor => field ??= CholeskyFactor.Create(plan, Precision);

    /// <summary>Factorises, and begins at a zero step. False if the block is not positive definite.</summary>
    public bool Start()
    {
        Vector.Negate(normal.Gradient.AsSpan(0, _r.Length), _r);
        _r.CopyTo(_z, 0);
        if (!Factorise(Solved.DampingDiagonal) && !Factorise(Solved.RegularisedDiagonal(normal)))
            return false;
        Factor.BackSubstitute(_z);
        Array.Clear(Solved.Step);
        Array.Clear(_p);
        Array.Clear(_ap);
        return true;
    }

    /// <summary>Once <see cref="Z"/> is the sum over all blocks.</summary>
    [MethodImpl(Hot)]
    public InnerProducts Multiply()
    {
        double[] r = _r;
        double[] z = _z;
        double[] az = _az;
        double[] ap = _ap;
        double[] damping = Solved.DampingDiagonal;
        double[] owned = numbering.OwnedMask;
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

    /// <summary>Updates the step and its residual, and solves for that.</summary>
    [MethodImpl(Hot)]
    public void Advance(StepUpdate update)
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
        r.CopyTo(_z, 0);
        Factor.Solve(_z);
    }

    [MethodImpl(Hot)]
    public void UpdateStep(StepUpdate update)
    {
        if (update.Alpha == 0)
            return;
        double[] step = Solved.Step;
        double[] z = _z;
        double[] p = _p;
        for (int i = 0; i < step.Length; i++)
        {
            p[i] = z[i] + update.Beta * p[i];
            step[i] += update.Alpha * p[i];
        }
    }

    // The first forward substitution goes along, while each front is in the cache.
    private bool Factorise(double[] damping) => Factor.EliminateFrom(_z, normal.Matrix, damping, []) is not null;
}
