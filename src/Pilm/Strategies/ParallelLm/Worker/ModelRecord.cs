using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// A block's residuals and Jacobians where it was last linearised. Reading them back costs much less than evaluating
/// them again, to see what the linear model predicted.
/// </summary>
internal sealed class ModelRecord(TermBatch[] batches)
{
    private readonly double[][] _residuals = Array.ConvertAll(batches, batch => Allocate(batch.RowCount));
    private readonly double[][] _jacobians = Array.ConvertAll(batches, batch =>
        Allocate(batch.RowCount * batch.Kind.Width)
    );

    public Span<double> ResidualsOf(int batch, TermReader run) =>
        _residuals[batch].AsSpan(run.First * run.Kind.Rows, run.Residuals.Length);

    public Span<double> JacobiansOf(int batch, TermReader run) =>
        _jacobians[batch].AsSpan(run.First * run.Kind.Rows * run.Kind.Width, run.Jacobians.Length);

    public void Keep(int batch, TermReader run)
    {
        run.Residuals.CopyTo(ResidualsOf(batch, run));
        run.Jacobians.CopyTo(JacobiansOf(batch, run));
    }

    private static double[] Allocate(long length) => GC.AllocateUninitializedArray<double>(checked((int)length));
}
