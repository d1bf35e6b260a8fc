using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Cholesky;

namespace Pilm.Strategies.Elimination;

/// <summary>
/// The memory of workers that hold terms and a factor. A separator is dense, so the cut tells its size. The factor of
/// a block is guessed as if its network were plane, until the worker has analysed it.
/// </summary>
internal static class Footprint
{
    // Values, steps, gradients and dampings, with the indices beside them.
    private const int VectorsHeld = 14;

    // What the normal matrix and the plan of a plane network take for each unknown, in doubles.
    private const int PlanePatternPerUnknown = 20;

    // The factor of a plane network of n unknowns has about this many times n log₂ n entries.
    private const double PlaneFill = 4;

    public static WorkerSize OfTerms(int[] sizes, TermBatch[] batches) =>
        new(TermBytes(sizes.Sum(), batches), Solving: 0, Inverting: 0);

    /// <summary>Of a block that is factorised whole, in single precision.</summary>
    public static WorkerSize Guess(int[] sizes, TermBatch[] batches)
    {
        long unknowns = sizes.Sum();
        long factor = sizeof(float) * PlaneFactor(unknowns);
        long pattern = sizeof(double) * PlanePatternPerUnknown * unknowns;
        long work = sizeof(double) * Square(PlaneFront(unknowns));
        return new WorkerSize(TermBytes(unknowns, batches) + pattern + factor, work, work);
    }

    public static WorkerSize Guess(TreeNode node)
    {
        long own = node.Sizes.Take(node.Own).Sum();
        long separator = node.Sizes.Take(node.Own..node.FreeCount).Sum();
        long factor = node.IsLeaf ? PlaneFactor(own) : Triangle(own) + own * separator;
        long front = separator + (node.IsLeaf ? PlaneFront(own) : own);
        long messages = Triangle(separator);
        messages += node.ChildSeparators.Sum(members => Triangle(members.Sum(member => node.Sizes[member])));

        long held = factor + PlanePatternPerUnknown * own + Triangle(separator);
        return new WorkerSize(
            Held: TermBytes(node.Sizes.Sum(), node.Batches) + sizeof(double) * held,
            Solving: sizeof(double) * (Triangle(front) + Triangle(separator) + messages),
            Inverting: sizeof(double) * (Square(front) + Square(separator) + messages)
        );
    }

    public static WorkerSize Of(AnalysedTerms terms, FactorPrecision precision)
    {
        FrontPlan plan = terms.Plan;
        BlockMatrix matrix = terms.Normal.Matrix;
        long number = precision == FactorPrecision.Extended ? 2 * sizeof(double) : sizeof(double);
        long entry = precision == FactorPrecision.Single ? sizeof(float) : number;
        long complement = Triangle(plan.Kept?.Rows.Length ?? 0);
        long messages = complement + plan.Elements.Sum(element => Triangle(element.Rows.Length));

        // Each row has a second index beside it, and each front a few.
        long indices = 2 * sizeof(int) * ((long)matrix.Row.Length + plan.Rows.Length + 8L * plan.Fronts.Length);
        long factor = entry * plan.FactorLength + sizeof(double) * Triangle(Front.Strip) * plan.StripCount;
        long numbers = number * (matrix.Values.Length + complement);
        return new WorkerSize(
            Held: TermBytes(matrix.Dimension, terms.Batches) + indices + factor + numbers,
            Solving: number * (plan.WorkLength + messages),
            Inverting: number * (FrontStacks.Downwards(plan).Length + matrix.Values.Length + messages)
        );
    }

    private static long TermBytes(long unknowns, TermBatch[] batches) =>
        sizeof(double) * VectorsHeld * unknowns + batches.Sum(BytesOf);

    // Each term knows where its pairs of variables lie in the matrix, and local damping records its Jacobian.
    private static long BytesOf(TermBatch batch) =>
        sizeof(int) * Triangle(batch.Kind.Arity) * batch.Count
        + sizeof(double) * (batch.Data.Length + batch.RowCount * (1 + batch.Kind.Width));

    private static long PlaneFactor(long unknowns) => (long)(PlaneFill * unknowns * Math.Log2(unknowns + 1));

    private static long PlaneFront(long unknowns) => (long)(2 * Math.Sqrt(unknowns));

    private static long Triangle(long order) => order * (order + 1) / 2;

    private static long Square(long order) => order * order;
}
