using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Walks the assembly tree, and hands each front to the dense kernels.</summary>
/// <typeparam name="T">The vector that the kernels work with, of four or eight lanes.</typeparam>
/// <typeparam name="TStored">The precision of the stored columns: float or double.</typeparam>
internal sealed unsafe class MultifrontalFactor<T, TStored>(FrontPlan plan, AlignedBuffer<TStored> memory)
    : CholeskyFactor
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    // The kernels hold only pointers into these, so each pass ends with GC.KeepAlive.
    private readonly AlignedBuffer<TStored> _columns = memory;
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
            : FrontElement.OfPivots(plan, Eliminated).Extract(TiledMatrix.Triangle(work + plan.Fronts[^1].WorkStart));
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

        // An empty element lies in no front if there is none.
        double[][] onElements = Array.ConvertAll(plan.Elements, _ => Array.Empty<double>());
        var stacks = FrontStacks.Downwards(plan);
        double* work = WorkMemory(stacks.Length + (long)plan.MaxFrontHeight * Front.PanelWidth).Pointer;
        double* scratch = work + stacks.Length;
        var columns = (double*)_columns.Pointer;
        DiagonalBlock* diagonals = _diagonals.Pointer;
        for (int s = FrontCount - 1; s >= 0; s--)
        {
            ref readonly Front front = ref plan.Fronts[s];
            TiledMatrix inverse = InverseOn(s);
            InverseAssembly.ClearPivotColumns(front, inverse);
            if (plan.Parent[s] >= 0)
                GatherFromParent(front, inverse, InverseOn(plan.Parent[s]));

            if (s < Eliminated)
            {
                double* factor = columns + front.FactorStart;
                InverseKernels<T>.InvertPivots(front, inverse, factor, diagonals + front.FirstStrip, scratch);
            }
            else
            {
                FrontElement.OfPivots(plan, s).AddTo(inverse, keptInverse);
                InverseAssembly.Mirror(front, inverse);
            }

            InverseAssembly.Extract(plan, s, matrix, inverse, values);
            foreach (int element in plan.ElementsOfFront[s])
                onElements[element] = plan.Elements[element].Extract(inverse);
        }
        GC.KeepAlive(this);
        return new InverseEntries(values, onElements);

        TiledMatrix InverseOn(int front) =>
            TiledMatrix.Rectangle(work + stacks.StartOf(front), plan.Fronts[front].PaddedSize);
    }

    [MethodImpl(Hot)]
    private void GatherFromParent(in Front front, TiledMatrix inverse, TiledMatrix parent)
    {
        fixed (int* relative = plan.RelativeIndices.AsSpan(front.FirstRow))
        {
            if (plan.AllPairs)
                InverseAssembly.GatherPairs(front, inverse, relative, parent);
            else
                InverseAssembly.Gather(front, inverse, relative, parent);
        }
    }

    // Returns the work memory, or null at a bad pivot.
    [MethodImpl(Hot)]
    private double* AssembleAndEliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements)
    {
        double* work = WorkMemory(plan.WorkLength).Pointer;
        TStored* columns = _columns.Pointer;
        DiagonalBlock* diagonals = _diagonals.Pointer;
        bool isDefinite = true;
        for (int s = 0; s < FrontCount && isDefinite; s++)
        {
            ref readonly Front front = ref plan.Fronts[s];
            var values = TiledMatrix.Triangle(work + front.WorkStart);
            Clear(work + front.WorkStart, front.TriangleLength);
            FrontAssembly.Assemble(plan, s, matrix, damping, work);
            foreach (int element in plan.ElementsOfFront[s])
                plan.Elements[element].AddTo(values, elements[element]);
            if (s >= Eliminated)
                continue;
            TStored* factor = columns + front.FactorStart;
            isDefinite = FrontKernels<T, TStored>.Eliminate(front, values, factor, diagonals + front.FirstStrip);
        }
        GC.KeepAlive(this);
        return isDefinite ? work : null;
    }

    [MethodImpl(Hot)]
    private static void Clear(double* values, long length)
    {
        T zero = default;
        for (double* end = values + length; values < end; values += 4 * T.Count)
        {
            T.Store(zero, values);
            T.Store(zero, values + T.Count);
            T.Store(zero, values + 2 * T.Count);
            T.Store(zero, values + 3 * T.Count);
        }
    }

    // Goes forward through the first few fronts, then backward through the first few.
    private void Substitute(Span<double> x, int forwardFronts, int backwardFronts)
    {
        if (T.Count == Front.Tile)
            Substitute<T>(x, forwardFronts, backwardFronts);
        else
            Substitute<Twice<T>>(x, forwardFronts, backwardFronts);
    }

    [MethodImpl(Hot)]
    private void Substitute<TTile>(Span<double> x, int forwardFronts, int backwardFronts)
        where TTile : struct, ILanes<TTile>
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
                SolveKernels<TTile, TStored>.Forward(
                    front,
                    rows + front.FirstRow,
                    plan.AllPairs,
                    factor,
                    diagonal,
                    padded,
                    dense
                );
            }
            for (int s = backwardFronts - 1; s >= 0; s--)
            {
                ref readonly Front front = ref plan.Fronts[s];
                var end = plan.EndOf(s);
                TStored* factorEnd = columns + end.Columns;
                DiagonalBlock* diagonalEnd = diagonals + end.Strips;
                SolveKernels<TTile, TStored>.Backward(
                    front,
                    rows + front.FirstRow,
                    plan.AllPairs,
                    factorEnd,
                    diagonalEnd,
                    padded,
                    dense
                );
            }
        }
        new Span<double>(padded, plan.Dimension).CopyTo(x);
        GC.KeepAlive(this);
    }
}
