using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Walks the assembly tree, and hands each front to the dense kernels.</summary>
/// <typeparam name="T">The vector that the kernels work with, of four or eight lanes.</typeparam>
/// <typeparam name="TStored">The precision of the stored columns: float or double.</typeparam>
/// <param name="plan">The analysed pattern.</param>
/// <param name="memory">The kernels hold only pointers into it, so each pass ends with GC.KeepAlive.</param>
internal sealed unsafe class MultifrontalFactor<T, TStored>(FrontPlan plan, AlignedBuffer<double> memory)
    : CholeskyFactor
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    private readonly WorkMemory _work = WorkMemory.Shared();

    private TStored* Columns => (TStored*)memory.Pointer;

    private DiagonalBlock* Diagonals => (DiagonalBlock*)(Columns + plan.FactorLength);

    private int FrontCount => plan.Fronts.Length;

    // A vector as tall as any front, then a copy of x. That is longer, as a padded strip reaches past the last unknown.
    private long SubstitutionLength => plan.MaxFrontHeight + plan.Dimension + Front.Strip;

    public override double[]? Eliminate(BlockMatrix matrix, ReadOnlySpan<double> damping, double[][] elements)
    {
        using WorkMemory.Loan work = _work.Borrow(plan.WorkLength);
        return AssembleAndEliminate(matrix, damping, elements, work.Pointer, x: null) ? Complement(work.Pointer) : null;
    }

    public override double[]? EliminateFrom(
        Span<double> x,
        BlockMatrix matrix,
        ReadOnlySpan<double> damping,
        double[][] elements
    )
    {
        if (typeof(TStored) == typeof(double))
            return base.EliminateFrom(x, matrix, damping, elements);
        using WorkMemory.Loan work = _work.Borrow(plan.WorkLength + SubstitutionLength);
        double* padded = PaddedCopy(x, work.Pointer + plan.WorkLength);
        if (!AssembleAndEliminate(matrix, damping, elements, work.Pointer, padded))
            return null;
        new Span<double>(padded, plan.Dimension).CopyTo(x);
        return Complement(work.Pointer);
    }

    public override void Solve(Span<double> x) => Substitute(x, forwardFronts: FrontCount, backwardFronts: FrontCount);

    public override void ForwardSubstitute(Span<double> x) =>
        Substitute(x, forwardFronts: FrontCount, backwardFronts: 0);

    public override void BackSubstitute(Span<double> x) => Substitute(x, forwardFronts: 0, backwardFronts: FrontCount);

    public override InverseEntries SelectedInverse(BlockMatrix matrix, ReadOnlySpan<double> keptInverse = default)
    {
        if (typeof(TStored) != typeof(double))
            throw new InvalidOperationException("A factor in single precision is too coarse to invert.");
        var values = new double[matrix.Values.Length];

        // An empty element lies in no front if there is none.
        double[][] onElements = Array.ConvertAll(plan.Elements, _ => Array.Empty<double>());
        var stacks = FrontStacks.Downwards(plan);
        using WorkMemory.Loan borrowed = _work.Borrow(stacks.Length + (long)plan.MaxFrontHeight * Front.PanelWidth);
        double* work = borrowed.Pointer;
        double* scratch = work + stacks.Length;
        foreach (int s in stacks.Order)
        {
            ref readonly Front front = ref plan.Fronts[s];
            ICrew? crew = CrewFor(front);
            TiledMatrix inverse = InverseOn(s);
            InverseAssembly.Begin(plan, s, inverse, plan.Parent[s] < 0 ? default : InverseOn(plan.Parent[s]), crew);
            if (plan.Kept?.Front == s)
            {
                plan.Kept.AddTo(inverse, keptInverse, crew);
                InverseAssembly.Mirror(front, inverse, crew);
            }
            double* factor = (double*)Columns + front.FactorStart;
            InverseKernels<T>.InvertPivots(front, inverse, factor, Diagonals + front.FirstStrip, scratch, crew);

            InverseAssembly.Extract(plan, s, matrix, inverse, values);
            foreach (int element in plan.ElementsOfFront[s])
                onElements[element] = plan.Elements[element].Extract(inverse, crew);
        }
        GC.KeepAlive(this);
        return new InverseEntries(values, onElements);

        TiledMatrix InverseOn(int front) =>
            TiledMatrix.Rectangle(work + stacks.StartOf(front), plan.Fronts[front].PaddedSize);
    }

    [MethodImpl(Inline)]
    private ICrew? CrewFor(in Front front) => front.Size >= Front.MinSharedHeight ? Crew : null;

    private double[] Complement(double* work) =>
        plan.Kept?.Extract(TiledMatrix.Triangle(work + plan.Fronts[^1].WorkStart), CrewFor(plan.Fronts[^1])) ?? [];

    private double* PaddedCopy(Span<double> x, double* scratch)
    {
        double* padded = scratch + plan.MaxFrontHeight;
        x[..plan.Dimension].CopyTo(new Span<double>(padded, plan.Dimension));
        new Span<double>(padded + plan.Dimension, Front.Strip).Clear();
        return padded;
    }

    // False at a bad pivot. Any x is a padded copy, which is substituted forward on the way.
    [MethodImpl(Hot)]
    private bool AssembleAndEliminate(
        BlockMatrix matrix,
        ReadOnlySpan<double> damping,
        double[][] elements,
        double* work,
        double* x
    )
    {
        TStored* columns = Columns;
        DiagonalBlock* diagonals = Diagonals;
        bool isDefinite = true;
        for (int s = 0; s < FrontCount && isDefinite; s++)
        {
            ref readonly Front front = ref plan.Fronts[s];
            ICrew? crew = CrewFor(front);
            var values = TiledMatrix.Triangle(work + front.WorkStart);
            if (crew is null)
                Clear(work + front.WorkStart, front.TriangleLength);
            else
                Clear(values, front.Height, crew);
            FrontAssembly.Assemble(plan, s, matrix, damping, work, crew);
            foreach (int element in plan.ElementsOfFront[s])
                plan.Elements[element].AddTo(values, elements[element], crew);

            TStored* factor = columns + front.FactorStart;
            DiagonalBlock* diagonal = diagonals + front.FirstStrip;
            isDefinite = crew is null
                ? FrontKernels<T, TStored>.Eliminate(front, values, factor, diagonal)
                : SharedElimination<T, TStored>.Eliminate(front, values, factor, diagonal, crew);
            if (typeof(TStored) == typeof(float) && x is not null && isDefinite)
                ForwardInFront(front, values, diagonal, x);
        }
        GC.KeepAlive(this);
        return isDefinite;
    }

    [MethodImpl(Inline)]
    private void ForwardInFront(in Front front, in TiledMatrix values, DiagonalBlock* diagonal, double* x)
    {
        double* dense = x - plan.MaxFrontHeight;
        fixed (int* rows = plan.Rows.AsSpan(front.FirstRow))
        {
            var vectors = new FrontVectors(x, dense, rows, plan.AllPairs);
            if (T.Count == Front.Tile)
                SolveKernels<T, double>.ForwardInFront(front, values, diagonal, vectors);
            else
                SolveKernels<Twice<T>, double>.ForwardInFront(front, values, diagonal, vectors);
        }
    }

    private static void Clear(TiledMatrix values, int height, ICrew crew) =>
        crew.Share(new Interval(0, height), Front.SharedRows, rows =>
            Clear(values.Row(rows.First), values.Row(rows.End) - values.Row(rows.First))
        );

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
        using WorkMemory.Loan work = _work.Borrow(SubstitutionLength);
        double* padded = PaddedCopy(x, work.Pointer);
        if (T.Count == Front.Tile)
            Substitute<T>(padded, work.Pointer, forwardFronts, backwardFronts);
        else
            Substitute<Twice<T>>(padded, work.Pointer, forwardFronts, backwardFronts);
        new Span<double>(padded, plan.Dimension).CopyTo(x);
    }

    [MethodImpl(Hot)]
    private void Substitute<TTile>(double* x, double* dense, int forwardFronts, int backwardFronts)
        where TTile : struct, ILanes<TTile>
    {
        TStored* columns = Columns;
        DiagonalBlock* diagonals = Diagonals;
        fixed (int* rows = plan.Rows)
        {
            foreach (ref readonly Front front in plan.Fronts.AsSpan(0, forwardFronts))
            {
                TStored* factor = columns + front.FactorStart;
                var vectors = new FrontVectors(x, dense, rows + front.FirstRow, plan.AllPairs);
                if (front.Pivots >= Front.PanelWidth && CrewFor(front) is { } crew)
                    SharedSubstitution<TTile, TStored>.Forward(
                        front,
                        factor,
                        diagonals + front.FirstStrip,
                        vectors,
                        crew
                    );
                else
                    SolveKernels<TTile, TStored>.Forward(front, factor, diagonals + front.FirstStrip, vectors);
            }
            for (int s = backwardFronts - 1; s >= 0; s--)
            {
                ref readonly Front front = ref plan.Fronts[s];
                TStored* factor = columns + front.FactorStart;
                var vectors = new FrontVectors(x, dense, rows + front.FirstRow, plan.AllPairs);
                if (front.Pivots >= Front.PanelWidth && CrewFor(front) is { } crew)
                    SharedSubstitution<TTile, TStored>.Backward(
                        front,
                        factor,
                        diagonals + front.FirstStrip,
                        vectors,
                        crew
                    );
                else
                    SolveKernels<TTile, TStored>.Backward(front, factor, diagonals + front.FirstStrip, vectors);
            }
        }
        GC.KeepAlive(this);
    }
}
