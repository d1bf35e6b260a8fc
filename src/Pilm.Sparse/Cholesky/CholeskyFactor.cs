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

    private static VectorWidth NativeWidth =>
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

    /// <summary>
    /// Eliminates all but the last supernode from the matrix and from the right-hand side x. Returns the lower triangle
    /// of the Schur complement by columns, or null if a pivot is not positive. The end of x is then its right-hand side.
    /// </summary>
    public abstract double[]? Reduce(BlockMatrix matrix, ReadOnlySpan<double> shift, Span<double> x);

    /// <summary>After <see cref="Reduce"/>, and with the last supernode's solution at the end of x: solves for the rest.</summary>
    public abstract void Expand(Span<double> x);

    /// <summary>The inverse's entries in the matrix's own pattern and layout. The factor must not be compact.</summary>
    public abstract double[] InvertOnPattern(BlockMatrix matrix);

    private static CholeskyFactor Create<TStored>(FrontPlan plan, VectorWidth width)
        where TStored : unmanaged =>
        width switch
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
        where T : struct, ILanes<T>
        where TStored : unmanaged
    {
        private readonly AlignedBuffer<TStored> _columns = new(plan.FactorLength);
        private readonly AlignedBuffer<double> _corners = new((long)plan.StripCount * Front.Corner);

        public override bool Factorise(BlockMatrix matrix, ReadOnlySpan<double> shift) =>
            Eliminate(matrix, shift, plan.Fronts.Length) is not null;

        public override void Solve(Span<double> x) => Substitute(x, plan.Fronts.Length, plan.Fronts.Length);

        public override double[]? Reduce(BlockMatrix matrix, ReadOnlySpan<double> shift, Span<double> x)
        {
            double* work = Eliminate(matrix, shift, plan.Fronts.Length - 1);
            if (work is null)
                return null;
            Front last = plan.Fronts[^1];
            var complement = new double[(long)last.Pivots * (last.Pivots + 1) / 2];
            for (int column = 0, at = 0; column < last.Pivots; at += last.Pivots - column++)
                new Span<double>(work + last.WorkStart + column * (last.Height + 1L), last.Pivots - column).CopyTo(
                    complement.AsSpan(at)
                );
            Substitute(x, plan.Fronts.Length - 1, 0);
            return complement;
        }

        public override void Expand(Span<double> x) => Substitute(x, 0, plan.Fronts.Length - 1);

        public override double[] InvertOnPattern(BlockMatrix matrix)
        {
            if (typeof(TStored) != typeof(double))
                throw new InvalidOperationException("A compact factor is too coarse to invert.");
            var values = new double[matrix.Values.Length];
            var stacks = FrontStacks.Downwards(plan);
            double* work = Work(stacks.Length + (long)plan.TallestFront * Front.Strip).Pointer;
            fixed (int* places = plan.PlaceInParent)
            {
                for (int s = plan.Fronts.Length - 1; s >= 0; s--)
                {
                    var (front, parent) = (plan.Fronts[s], Math.Max(0, plan.Parent[s]));
                    var (columnsEnd, cornersEnd) = plan.EndOf(s);
                    double* inverse = work + stacks.StartOf(s);
                    InverseKernels<T>.Inherit(
                        front,
                        inverse,
                        places + front.FirstRow,
                        work + stacks.StartOf(parent),
                        plan.Fronts[parent].Height
                    );
                    InverseKernels<T>.Complete(
                        front,
                        inverse,
                        (double*)_columns.Pointer + columnsEnd,
                        _corners.Pointer + cornersEnd,
                        work + stacks.Length
                    );
                    InverseKernels<T>.Extract(plan, s, matrix, inverse, values);
                }
            }
            GC.KeepAlive(this);
            return values;
        }

        // Assembles every front and eliminates the first few. Returns the work memory, or null at a bad pivot.
        [MethodImpl(Hot)]
        private double* Eliminate(BlockMatrix matrix, ReadOnlySpan<double> shift, int count)
        {
            double* work = Work(
                plan.WorkLength + (long)plan.TallestFront * FrontKernels<T, TStored>.PanelDepth
            ).Pointer;
            double* panel = work + plan.WorkLength,
                corners = _corners.Pointer;
            TStored* columns = _columns.Pointer;
            bool definite = true;
            for (int s = 0; s < plan.Fronts.Length && definite; s++)
            {
                ref readonly Front front = ref plan.Fronts[s];
                FrontKernels<T, TStored>.Clear(front, work + front.WorkStart);
                FrontAssembly.Add(plan, s, matrix, shift, work);
                definite =
                    s >= count
                    || FrontKernels<T, TStored>.Eliminate(
                        front,
                        work + front.WorkStart,
                        panel,
                        columns + front.FactorStart,
                        corners + (long)front.FirstStrip * Front.Corner
                    );
            }
            GC.KeepAlive(this);
            return definite ? work : null;
        }

        // Goes forward through the first few fronts, then backward through the first few.
        [MethodImpl(Hot)]
        private void Substitute(Span<double> x, int forward, int backward)
        {
            // A padded strip reaches past the last unknown, so the kernels work on a longer copy.
            double* local = Work(plan.TallestFront + plan.Dimension + Front.Strip).Pointer,
                copy = local + plan.TallestFront;
            x[..plan.Dimension].CopyTo(new Span<double>(copy, plan.Dimension));
            new Span<double>(copy + plan.Dimension, Front.Strip).Clear();

            TStored* columns = _columns.Pointer;
            double* corners = _corners.Pointer;
            fixed (int* rows = plan.Rows)
            {
                foreach (ref readonly Front front in plan.Fronts.AsSpan(0, forward))
                    SolveKernels<T, TStored>.Forward(
                        front,
                        rows + front.FirstRow,
                        columns + front.FactorStart,
                        corners + (long)front.FirstStrip * Front.Corner,
                        copy,
                        local
                    );
                for (int s = backward - 1; s >= 0; s--)
                {
                    var (columnsEnd, cornersEnd) = plan.EndOf(s);
                    SolveKernels<T, TStored>.Backward(
                        plan.Fronts[s],
                        rows + plan.Fronts[s].FirstRow,
                        columns + columnsEnd,
                        corners + cornersEnd,
                        copy,
                        local
                    );
                }
            }
            new Span<double>(copy, plan.Dimension).CopyTo(x);
            GC.KeepAlive(this);
        }
    }
}
