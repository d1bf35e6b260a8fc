using System.Buffers;
using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Evaluates a batch a run of terms at a time, into buffers small enough to stay in the cache.</summary>
internal sealed class TermReader : IDisposable
{
    // 8 kB, so that a run's buffers stay in the first-level cache.
    private const int JacobianEntriesInRun = 1024;

    private readonly TermBatch _batch;
    private readonly int[] _offset;
    private readonly double[] _x;
    private readonly bool _withJacobians;
    private readonly int _capacity;
    private readonly double[] _parameters;
    private readonly double[] _residuals;
    private readonly double[] _jacobians;

    public TermReader(TermBatch batch, int[] offset, double[] x, bool withJacobians)
    {
        _batch = batch;
        _offset = offset;
        _x = x;
        _withJacobians = withJacobians;
        _capacity = Math.Max(1, JacobianEntriesInRun / (Kind.Rows * Kind.Width));
        _parameters = ArrayPool<double>.Shared.Rent(_capacity * Kind.Width);
        _residuals = ArrayPool<double>.Shared.Rent(_capacity * Kind.Rows);
        _jacobians = ArrayPool<double>.Shared.Rent(_capacity * Kind.Rows * Kind.Width);
    }

    public ResidualKind Kind => _batch.Kind;

    /// <summary>The index in the batch of the run's first term.</summary>
    public int First { get; private set; }

    public int Count { get; private set; }

    public ReadOnlySpan<int> Variables => _batch.Variables.AsSpan(First * Kind.Arity, Count * Kind.Arity);

    public ReadOnlySpan<double> Parameters => _parameters.AsSpan(0, Count * Kind.Width);

    public ReadOnlySpan<double> Data => _batch.Data.AsSpan(First * Kind.DataLength, Count * Kind.DataLength);

    public Span<double> Residuals => _residuals.AsSpan(0, Count * Kind.Rows);

    public Span<double> Jacobians => _jacobians.AsSpan(0, _withJacobians ? Count * Kind.Rows * Kind.Width : 0);

    public static double[] ResidualsOf(TermBatch batch, int[] offset, double[] x)
    {
        var all = new double[batch.Count * batch.Kind.Rows];
        using var terms = new TermReader(batch, offset, x, withJacobians: false);
        while (terms.Read())
            terms.Residuals.CopyTo(all.AsSpan(terms.First * batch.Kind.Rows));
        return all;
    }

    /// <summary>Moves on to the next run; false after the last.</summary>
    [MethodImpl(Hot)]
    public bool Read()
    {
        First += Count;
        Count = Math.Min(_capacity, _batch.Count - First);
        if (Count == 0)
            return false;

        double[] parameters = _parameters;
        double[] x = _x;
        int[] offset = _offset;
        int at = 0;
        foreach (int variable in Variables)
        {
            int from = offset[variable];
            int size = offset[variable + 1] - from;

            // For the commonest size, two moves are much cheaper than a call.
            if (size == 2)
            {
                parameters[at] = x[from];
                parameters[at + 1] = x[from + 1];
            }
            else
            {
                x.AsSpan(from, size).CopyTo(parameters.AsSpan(at));
            }
            at += size;
        }
        Kind.Evaluate(Data, Parameters, Residuals, Jacobians);
        return true;
    }

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(_parameters);
        ArrayPool<double>.Shared.Return(_residuals);
        ArrayPool<double>.Shared.Return(_jacobians);
    }
}
