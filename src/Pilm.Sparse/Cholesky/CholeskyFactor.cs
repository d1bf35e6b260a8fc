using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>The widest vector instructions that a factor uses.</summary>
internal enum VectorWidth
{
    Scalar,
    Bits128,
    Bits256,
    Bits512,
}

/// <summary>A multifrontal Cholesky factor of one sparsity pattern, to be filled any number of times.</summary>
internal abstract class CholeskyFactor
{
    [ThreadStatic]
    private static AlignedBuffer<double>? t_work;

    public static VectorWidth NativeWidth =>
        System.Runtime.Intrinsics.X86.Avx512F.IsSupported ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : Vector128.IsHardwareAccelerated ? VectorWidth.Bits128
        : VectorWidth.Scalar;

    /// <param name="plan">The analysed pattern.</param>
    /// <param name="compact">Computes in double precision but stores in single, which suits a preconditioner.</param>
    /// <param name="width">By default the widest that this CPU has.</param>
    public static CholeskyFactor Create(FrontPlan plan, bool compact, VectorWidth? width = null) =>
        compact ? Create<float>(plan, width ?? NativeWidth) : Create<double>(plan, width ?? NativeWidth);

    /// <summary>Factorises the matrix plus the diagonal <paramref name="shift"/>. False if that is not positive definite.</summary>
    public abstract bool Factorise(BlockMatrix matrix, ReadOnlySpan<double> shift);

    /// <summary>Replaces a right-hand side by the solution.</summary>
    public abstract void Solve(Span<double> x);

    /// <summary>The inverse's entries in the matrix's own pattern and layout. The factor must not be compact.</summary>
    public abstract double[] InvertOnPattern(BlockMatrix matrix);

    private static CholeskyFactor Create<TStored>(FrontPlan plan, VectorWidth width) where TStored : unmanaged => width switch
    {
        VectorWidth.Bits512 => new Multifrontal<Lanes512, TStored>(plan),
        VectorWidth.Bits256 => new Multifrontal<Twice<Lanes256>, TStored>(plan),
        VectorWidth.Bits128 => new Multifrontal<Twice<Twice<Lanes128>>, TStored>(plan),
        _ => new Multifrontal<Twice<Twice<Twice<OneLane>>>, TStored>(plan),
    };

    // One buffer to a thread serves all of its factors, and so stays in the cache.
    private static AlignedBuffer<double> Work(long length) =>
        t_work is { } work && work.Length >= length ? work : t_work = new AlignedBuffer<double>(length + length / 4);

    private sealed unsafe class Multifrontal<T, TStored>(FrontPlan plan) : CholeskyFactor
        where T : struct, ILanes<T> where TStored : unmanaged
    {
        private readonly AlignedBuffer<TStored> _columns = new(plan.FactorLength);
        private readonly AlignedBuffer<double> _corners = new((long)plan.StripCount * Front.Corner);

        [MethodImpl(Hot)]
        public override bool Factorise(BlockMatrix matrix, ReadOnlySpan<double> shift)
        {
            double* work = Work(plan.WorkLength + (long)plan.TallestFront * FrontKernels<T, TStored>.PanelDepth).Pointer;
            double* panel = work + plan.WorkLength, corners = _corners.Pointer;
            TStored* columns = _columns.Pointer;
            bool definite = true;
            for (int s = 0; s < plan.Fronts.Length && definite; s++)
            {
                ref readonly Front front = ref plan.Fronts[s];
                FrontKernels<T, TStored>.Clear(front, work + front.WorkStart);
                FrontAssembly.Add(plan, s, matrix, shift, work);
                definite = FrontKernels<T, TStored>.Eliminate(
                    front, work + front.WorkStart, panel, columns + front.FactorStart, corners + (long)front.FirstStrip * Front.Corner);
            }
            GC.KeepAlive(this);
            return definite;
        }

        [MethodImpl(Hot)]
        public override void Solve(Span<double> x)
        {
            // A padded strip reaches past the last unknown, so the kernels work on a longer copy.
            double* local = Work(plan.TallestFront + plan.Dimension + Front.Strip).Pointer, copy = local + plan.TallestFront;
            x[..plan.Dimension].CopyTo(new Span<double>(copy, plan.Dimension));
            new Span<double>(copy + plan.Dimension, Front.Strip).Clear();

            TStored* columns = _columns.Pointer, columnsEnd = columns + _columns.Length;
            double* corners = _corners.Pointer, cornersEnd = corners + _corners.Length;
            fixed (int* rows = plan.Rows)
            {
                foreach (ref readonly Front front in plan.Fronts.AsSpan())
                    SolveKernels<T, TStored>.Forward(front, rows + front.FirstRow, columns + front.FactorStart, corners + (long)front.FirstStrip * Front.Corner, copy, local);
                for (int s = plan.Fronts.Length - 1; s >= 0; s--)
                {
                    ref readonly Front front = ref plan.Fronts[s];
                    SolveKernels<T, TStored>.Backward(front, rows + front.FirstRow, columnsEnd, cornersEnd, copy, local);
                    columnsEnd = columns + front.FactorStart;
                    cornersEnd = corners + (long)front.FirstStrip * Front.Corner;
                }
            }
            new Span<double>(copy, plan.Dimension).CopyTo(x);
            GC.KeepAlive(this);
        }

        public override double[] InvertOnPattern(BlockMatrix matrix)
        {
            if (typeof(TStored) != typeof(double)) throw new InvalidOperationException("A compact factor is too coarse to invert.");
            var values = new double[matrix.Values.Length];
            var stacks = FrontStacks.Downwards(plan);
            double* work = Work(stacks.Length + (long)plan.TallestFront * Front.Strip).Pointer;
            long columnsEnd = _columns.Length, cornersEnd = _corners.Length;
            fixed (int* places = plan.PlaceInParent)
            {
                for (int s = plan.Fronts.Length - 1; s >= 0; s--)
                {
                    var (front, parent) = (plan.Fronts[s], Math.Max(0, plan.Parent[s]));
                    double* inverse = work + stacks.StartOf(s);
                    InverseKernels<T>.Inherit(front, inverse, places + front.FirstRow, work + stacks.StartOf(parent), plan.Fronts[parent].Height);
                    InverseKernels<T>.Complete(front, inverse, (double*)_columns.Pointer + columnsEnd, _corners.Pointer + cornersEnd, work + stacks.Length);
                    InverseKernels<T>.Extract(plan, s, matrix, inverse, values);
                    (columnsEnd, cornersEnd) = (front.FactorStart, (long)front.FirstStrip * Front.Corner);
                }
            }
            GC.KeepAlive(this);
            return values;
        }
    }
}
