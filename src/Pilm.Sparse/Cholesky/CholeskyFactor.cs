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
    protected ICrew? Crew { get; private set; }

    /// <param name="plan">The analysed pattern.</param>
    /// <param name="precision">In which it is stored.</param>
    /// <param name="width">By default the widest that this CPU has.</param>
    public static CholeskyFactor Create(FrontPlan plan, FactorPrecision precision, VectorWidth? width = null) =>
        In(new AlignedBuffer<double>(LengthOf(plan, precision)), plan, precision, width);

    /// <summary>The same in given memory, of at least <see cref="LengthOf"/>.</summary>
    public static CholeskyFactor In(
        AlignedBuffer<double> memory,
        FrontPlan plan,
        FactorPrecision precision,
        VectorWidth? width = null
    ) =>
        precision switch
        {
            FactorPrecision.Double => Create<double>(plan, width ?? NativeWidth(), memory),
            FactorPrecision.Single => Create<float>(plan, width ?? NativeWidth(), memory),
            FactorPrecision.Extended => new ExtendedFactor(plan),
        };

    /// <summary>The doubles for its columns and diagonal blocks. An extended factor has memory of its own.</summary>
    public static long LengthOf(FrontPlan plan, FactorPrecision precision)
    {
        long diagonals = (long)plan.StripCount * DiagonalBlock.Length;
        return precision switch
        {
            FactorPrecision.Double => plan.FactorLength + diagonals,
            FactorPrecision.Single => plan.FactorLength / 2 + diagonals,
            FactorPrecision.Extended => 0,
        };
    }

    /// <summary>Says who helps with the large fronts from now on, if anyone does.</summary>
    public CholeskyFactor With(ICrew? crew)
    {
        Crew = crew;
        return this;
    }

    /// <summary>Factorises the matrix plus a damping diagonal. False if that sum is not positive definite.</summary>
    public bool Factorise(BlockMatrix matrix, ReadOnlySpan<double> damping) =>
        Eliminate(matrix, damping, elements: []) is not null;

    /// <summary>
    /// Eliminates all that the plan does not keep, from the sum of the matrix, a damping diagonal and the plan's
    /// elements. Returns the Schur complement on what is kept, or null if a pivot is not positive. The elements and
    /// the complement are lower triangles, packed by columns.
    /// </summary>
    public abstract double[]? Eliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements);

    /// <summary>
    /// <see cref="Eliminate"/>, and unless that fails <see cref="ForwardSubstitute"/>. A factor in single precision
    /// substitutes with each front before it rounds it, so that x is what a factor in double precision gives.
    /// </summary>
    public virtual double[]? EliminateFrom(
        Span<double> x,
        BlockMatrix matrix,
        ReadOnlySpan<double> damping,
        double[][] elements
    )
    {
        double[]? complement = Eliminate(matrix, damping, elements);
        if (complement is not null)
            ForwardSubstitute(x);
        return complement;
    }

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

    private static VectorWidth NativeWidth()
    {
        if (Avx512F.IsSupported)
            return VectorWidth.Bits512;
        if (Vector256.IsHardwareAccelerated)
            return VectorWidth.Bits256;
        return Vector128.IsHardwareAccelerated ? VectorWidth.Bits128 : VectorWidth.Scalar;
    }

    private static CholeskyFactor Create<TStored>(FrontPlan plan, VectorWidth width, AlignedBuffer<double> memory)
        where TStored : unmanaged =>
        width switch
        {
            VectorWidth.Bits512 => new MultifrontalFactor<Lanes512, TStored>(plan, memory),
            VectorWidth.Bits256 => new MultifrontalFactor<Lanes256, TStored>(plan, memory),
            VectorWidth.Bits128 => new MultifrontalFactor<Twice<Lanes128>, TStored>(plan, memory),
            _ => new MultifrontalFactor<Twice<Twice<OneLane>>, TStored>(plan, memory),
        };
}
