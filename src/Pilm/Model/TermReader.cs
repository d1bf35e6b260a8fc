using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
    private readonly int _entriesInTerm;
    private readonly int _capacity;
    private int _end;

    // The parameters, then the residuals, then any Jacobians.
    private readonly double[] _buffer;
    private readonly bool _takesPairs;
    private double[]? _steps;

    public TermReader(TermBatch batch, int[] offset, double[] x, bool withJacobians)
    {
        _batch = batch;
        _offset = offset;
        _x = x;
        _end = batch.Count;
        _takesPairs = !Kind.Sizes.AsSpan().ContainsAnyExcept(2);
        _capacity = Math.Max(1, Math.Min(batch.Count, JacobianEntriesInRun / (Kind.Rows * Kind.Width)));
        _entriesInTerm = withJacobians ? Kind.Rows * Kind.Width : 0;
        _buffer = ArrayPool<double>.Shared.Rent(_capacity * (Kind.Width + Kind.Rows + _entriesInTerm));
    }

    public ResidualKind Kind => _batch.Kind;

    /// <summary>The index in the batch of the run's first term.</summary>
    public int First { get; private set; }

    public int Count { get; private set; }

    public ReadOnlySpan<int> Variables => _batch.Variables.AsSpan(First * Kind.Arity, Count * Kind.Arity);

    public ReadOnlySpan<double> Parameters => _buffer.AsSpan(0, Count * Kind.Width);

    public ReadOnlySpan<double> Data => _batch.Data.AsSpan(First * Kind.DataLength, Count * Kind.DataLength);

    public Span<double> Residuals => _buffer.AsSpan(_capacity * Kind.Width, Count * Kind.Rows);

    public Span<double> Jacobians => _buffer.AsSpan(_capacity * (Kind.Width + Kind.Rows), Count * _entriesInTerm);

    public static double[] ResidualsOf(TermBatch batch, int[] offset, double[] x, int threads = 1)
    {
        var all = new double[batch.Count * batch.Kind.Rows];
        if (threads == 1)
            ReadResiduals(0, batch.Count);
        else
            Ranges.For(batch.Count, threads, ReadResiduals);
        return all;

        void ReadResiduals(int first, int end)
        {
            using var terms = new TermReader(batch, offset, x, withJacobians: false) { First = first, _end = end };
            while (terms.Read())
                terms.Residuals.CopyTo(all.AsSpan(terms.First * batch.Kind.Rows));
        }
    }

    /// <summary>Of all batches, end to end.</summary>
    public static double[] ResidualsOf(TermBatch[] batches, int[] offset, double[] x) =>
        batches is [TermBatch only]
            ? ResidualsOf(only, offset, x)
            : [.. batches.SelectMany(batch => ResidualsOf(batch, offset, x))];

    /// <summary>Moves on to the next run; false after the last.</summary>
    [MethodImpl(Hot)]
    public bool Read()
    {
        First += Count;
        Count = Math.Min(_capacity, _end - First);
        if (Count == 0)
            return false;

        Gather(_x, _buffer);
        Kind.Evaluate(Data, Parameters, Residuals, Jacobians);
        return true;
    }

    /// <summary>The run's <see cref="Parameters"/> less their values in another vector.</summary>
    [MethodImpl(Hot)]
    public ReadOnlySpan<double> StepsFrom(double[] earlier)
    {
        _steps ??= ArrayPool<double>.Shared.Rent(_capacity * Kind.Width);
        Gather(earlier, _steps);
        ReadOnlySpan<double> parameters = Parameters;
        Span<double> steps = _steps.AsSpan(0, parameters.Length);
        for (int i = 0; i < parameters.Length; i++)
            steps[i] = parameters[i] - steps[i];
        return steps;
    }

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(_buffer);
        if (_steps is not null)
            ArrayPool<double>.Shared.Return(_steps);
    }

    [MethodImpl(Hot)]
    private void Gather(double[] x, double[] parameters)
    {
        ReadOnlySpan<int> variables = Variables;
        int[] offset = _offset;
        if (_takesPairs)
        {
            // For the commonest size, one move is much cheaper than a call.
            Span<Vector128<double>> pairs = MemoryMarshal.Cast<double, Vector128<double>>(parameters.AsSpan())[
                ..variables.Length
            ];
            for (int i = 0; i < variables.Length; i++)
                pairs[i] = Vector128.Create(x, offset[variables[i]]);
            return;
        }

        if (Kind.Sizes is [int size] && !variables.ContainsAnyExcept(variables[0]))
        {
            Repeat(x.AsSpan(offset[variables[0]], size), parameters.AsSpan(0, variables.Length * size));
            return;
        }

        int at = 0;
        foreach (int variable in variables)
        {
            int first = offset[variable];
            ReadOnlySpan<double> values = x.AsSpan(first, offset[variable + 1] - first);
            Vector.CopyFew(values, parameters.AsSpan(at, values.Length));
            at += values.Length;
        }
    }

    // In a curve fit all terms take the same variable. Each copy doubles what is filled.
    [MethodImpl(Inline)]
    private static void Repeat(ReadOnlySpan<double> values, Span<double> target)
    {
        values.CopyTo(target);
        for (int filled = values.Length; filled < target.Length; filled *= 2)
            target[..Math.Min(filled, target.Length - filled)].CopyTo(target[filled..]);
    }
}
