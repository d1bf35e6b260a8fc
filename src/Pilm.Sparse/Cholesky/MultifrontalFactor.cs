using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Walks the assembly tree, and hands each front to the dense kernels.</summary>
/// <typeparam name="T">The registers that hold one tile.</typeparam>
/// <typeparam name="TStored">The precision of the stored columns: float or double.</typeparam>
internal sealed unsafe class MultifrontalFactor<T, TStored>(FrontPlan plan) : CholeskyFactor
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    // The kernels hold only pointers into these, so each pass ends with GC.KeepAlive.
    private readonly AlignedBuffer<TStored> _columns = new(plan.FactorLength);
    private readonly AlignedBuffer<DiagonalBlock> _diagonals = new(plan.StripCount);

    private int FrontCount => plan.Fronts.Length;

    private int Eliminated => plan.EliminatedFronts;

    public override double[]? Eliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements)
    {
        double* work = AssembleAndEliminate(matrix, damping, elements);
        if (work is null)
            return null;
        return Eliminated == FrontCount
            ? []
            : FrontElement.OfPivots(plan, Eliminated).Extract(plan, work + plan.Fronts[^1].WorkStart);
    }

    public override void Solve(Span<double> x) => Substitute(x, forwardFronts: Eliminated, backwardFronts: Eliminated);

    public override void ForwardSubstitute(Span<double> x) =>
        Substitute(x, forwardFronts: Eliminated, backwardFronts: 0);

    public override void BackSubstitute(Span<double> x) => Substitute(x, forwardFronts: 0, backwardFronts: Eliminated);

    public override InverseEntries SelectedInverse(BlockMatrix matrix, ReadOnlySpan<double> keptInverse = default)
    {
        if (typeof(TStored) != typeof(double))
            throw new InvalidOperationException("A factor in single precision is too coarse to invert.");
        var values = new double[matrix.Values.Length];
        var onElements = new double[plan.Elements.Length][];
        var stacks = FrontStacks.Downwards(plan);
        double* work = WorkMemory(stacks.Length + (long)plan.MaxFrontHeight * Front.Strip).Pointer;
        double* scratch = work + stacks.Length;
        var columns = (double*)_columns.Pointer;
        DiagonalBlock* diagonals = _diagonals.Pointer;
        fixed (int* relativeIndices = plan.RelativeIndices)
        {
            for (int s = FrontCount - 1; s >= 0; s--)
            {
                ref readonly Front front = ref plan.Fronts[s];
                double* inverse = work + stacks.StartOf(s);

                // A root has no update rows, so any front can stand in for its parent.
                int parent = Math.Max(0, plan.Parent[s]);
                double* parentInverse = work + stacks.StartOf(parent);
                int* relative = relativeIndices + front.FirstRow;
                InverseKernels<T>.GatherFromParent(front, inverse, relative, parentInverse, plan.Fronts[parent].Height);

                var end = plan.EndOf(s);
                if (s < Eliminated)
                    InverseKernels<T>.InvertPivots(
                        front,
                        inverse,
                        columns + end.Columns,
                        diagonals + end.Strips,
                        scratch
                    );
                else
                    FrontElement.OfPivots(plan, s).SetSymmetric(plan, keptInverse, inverse);
                InverseKernels<T>.Extract(plan, s, matrix, inverse, values);
                foreach (int element in plan.ElementsOfFront[s])
                    onElements[element] = plan.Elements[element].Extract(plan, inverse);
            }
        }
        GC.KeepAlive(this);
        return new InverseEntries(values, onElements);
    }

    // Returns the work memory, or null at a bad pivot.
    [MethodImpl(Hot)]
    private double* AssembleAndEliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements)
    {
        long panelLength = (long)plan.MaxFrontHeight * FrontKernels<T, TStored>.MaxPanelWidth;
        double* work = WorkMemory(plan.WorkLength + panelLength).Pointer;
        double* panel = work + plan.WorkLength;
        TStored* columns = _columns.Pointer;
        DiagonalBlock* diagonals = _diagonals.Pointer;
        bool isDefinite = true;
        for (int s = 0; s < FrontCount && isDefinite; s++)
        {
            ref readonly Front front = ref plan.Fronts[s];
            double* values = work + front.WorkStart;
            FrontKernels<T, TStored>.Clear(front, values);
            FrontAssembly.Assemble(plan, s, matrix, damping, work);
            foreach (int element in plan.ElementsOfFront[s])
                plan.Elements[element].AddTo(plan, elements[element], values);
            if (s >= Eliminated)
                continue;
            TStored* factor = columns + front.FactorStart;
            isDefinite = FrontKernels<T, TStored>.Eliminate(front, values, panel, factor, diagonals + front.FirstStrip);
        }
        GC.KeepAlive(this);
        return isDefinite ? work : null;
    }

    // Goes forward through the first few fronts, then backward through the first few.
    [MethodImpl(Hot)]
    private void Substitute(Span<double> x, int forwardFronts, int backwardFronts)
    {
        // A padded strip reaches past the last unknown, so the kernels work on a longer copy.
        double* dense = WorkMemory(plan.MaxFrontHeight + plan.Dimension + Front.Strip).Pointer;
        double* padded = dense + plan.MaxFrontHeight;
        x[..plan.Dimension].CopyTo(new Span<double>(padded, plan.Dimension));
        new Span<double>(padded + plan.Dimension, Front.Strip).Clear();

        TStored* columns = _columns.Pointer;
        DiagonalBlock* diagonals = _diagonals.Pointer;
        fixed (int* rows = plan.Rows)
        {
            foreach (ref readonly Front front in plan.Fronts.AsSpan(0, forwardFronts))
            {
                TStored* factor = columns + front.FactorStart;
                DiagonalBlock* diagonal = diagonals + front.FirstStrip;
                SolveKernels<T, TStored>.Forward(front, rows + front.FirstRow, factor, diagonal, padded, dense);
            }
            for (int s = backwardFronts - 1; s >= 0; s--)
            {
                ref readonly Front front = ref plan.Fronts[s];
                var end = plan.EndOf(s);
                TStored* factorEnd = columns + end.Columns;
                DiagonalBlock* diagonalEnd = diagonals + end.Strips;
                SolveKernels<T, TStored>.Backward(front, rows + front.FirstRow, factorEnd, diagonalEnd, padded, dense);
            }
        }
        new Span<double>(padded, plan.Dimension).CopyTo(x);
        GC.KeepAlive(this);
    }
}
