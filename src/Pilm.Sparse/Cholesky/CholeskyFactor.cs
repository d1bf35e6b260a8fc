using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Pilm.Sparse.Vectors;

namespace Pilm.Sparse.Cholesky;

/// <summary>The widest vector instructions that a factor uses.</summary>
internal enum VectorWidth
{
    Scalar,
    Bits128,
    Bits256,
    Bits512,
}

/// <summary>How a factor is stored.</summary>
internal enum FactorPrecision
{
    Double,

    /// <summary>Half the memory to fill and read, which suits a preconditioner. It is computed in double.</summary>
    Single,

    /// <summary>Double-double throughout, without vectors, for a matrix that doubles cannot hold.</summary>
    Extended,
}

/// <summary>Entries of an inverse.</summary>
/// <param name="OnPattern">On the matrix's own pattern, in its layout.</param>
/// <param name="OnElements">On each element of the plan, as a lower triangle packed by columns.</param>
internal sealed record InverseEntries(double[] OnPattern, double[][] OnElements)
{
    /// <summary>What <see cref="OnPattern"/> has rounded away, if the factor is extended.</summary>
    public double[]? LowParts { get; init; }
}

/// <summary>A Cholesky factor of one sparsity pattern, to be filled any number of times.</summary>
internal abstract class CholeskyFactor
{
    [ThreadStatic]
    private static AlignedBuffer<double>? t_work;

    /// <param name="plan">The analysed pattern.</param>
    /// <param name="precision">In which it is stored.</param>
    /// <param name="width">By default the widest that this CPU has.</param>
    public static CholeskyFactor Create(FrontPlan plan, FactorPrecision precision, VectorWidth? width = null)
    {
        VectorWidth chosen = width ?? NativeWidth();
        return precision switch
        {
            FactorPrecision.Double => Create(plan, chosen, new AlignedBuffer<double>(plan.FactorLength)),
            FactorPrecision.Single => Create(plan, chosen, new AlignedBuffer<float>(plan.FactorLength)),
            FactorPrecision.Extended => new ExtendedFactor(plan),
        };
    }

    /// <summary>In double precision, with its columns in memory that is at least the plan's factor length.</summary>
    public static CholeskyFactor In(AlignedBuffer<double> memory, FrontPlan plan) =>
        Create(plan, NativeWidth(), memory);

    /// <summary>Factorises the matrix plus a damping diagonal. False if that sum is not positive definite.</summary>
    public bool Factorise(BlockMatrix matrix, ReadOnlySpan<double> damping) =>
        Eliminate(matrix, damping, elements: []) is not null;

    /// <summary>
    /// Eliminates all that the plan does not keep, from the sum of the matrix, a damping diagonal and the plan's
    /// elements. Returns the Schur complement on what is kept, or null if a pivot is not positive. The elements and
    /// the complement are lower triangles, packed by columns.
    /// </summary>
    public abstract double[]? Eliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements);

    /// <summary>Replaces a right-hand side by the solution, where the plan keeps nothing.</summary>
    public abstract void Solve(Span<double> x);

    /// <summary>The first half of a solve. The kept end of x is then the Schur complement's right-hand side.</summary>
    public abstract void ForwardSubstitute(Span<double> x);

    /// <summary>The second half, once the kept end of x holds its solution.</summary>
    public abstract void BackSubstitute(Span<double> x);

    /// <summary>Parts of the inverse. It needs at least double precision.</summary>
    /// <param name="matrix">Gives the pattern.</param>
    /// <param name="keptInverse">The inverse on what the plan keeps, packed as the Schur complement is.</param>
    public abstract InverseEntries SelectedInverse(BlockMatrix matrix, ReadOnlySpan<double> keptInverse = default);

    /// <summary>One buffer to a thread serves all of its factors, and so stays in the cache.</summary>
    protected static AlignedBuffer<double> WorkMemory(long minLength)
    {
        if (t_work is { } work && work.Length >= minLength)
            return work;

        // Blocks differ a little in size, and each slightly larger one should not cost a new buffer.
        long headroom = minLength / 4;
        t_work = new AlignedBuffer<double>(minLength + headroom);
        return t_work;
    }

    private static VectorWidth NativeWidth()
    {
        if (Avx512F.IsSupported)
            return VectorWidth.Bits512;
        if (Vector256.IsHardwareAccelerated)
            return VectorWidth.Bits256;
        return Vector128.IsHardwareAccelerated ? VectorWidth.Bits128 : VectorWidth.Scalar;
    }

    private static CholeskyFactor Create<TStored>(FrontPlan plan, VectorWidth width, AlignedBuffer<TStored> columns)
        where TStored : unmanaged =>
        width switch
        {
            VectorWidth.Bits512 => new MultifrontalFactor<Lanes512, TStored>(plan, columns),
            VectorWidth.Bits256 => new MultifrontalFactor<Lanes256, TStored>(plan, columns),
            VectorWidth.Bits128 => new MultifrontalFactor<Twice<Lanes128>, TStored>(plan, columns),
            _ => new MultifrontalFactor<Twice<Twice<OneLane>>, TStored>(plan, columns),
        };
}
