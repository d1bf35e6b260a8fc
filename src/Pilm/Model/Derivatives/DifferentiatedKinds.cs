using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>Differentiates in forward mode, with dual numbers.</summary>
internal sealed class AutomaticKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, IResidual
{
    [ThreadStatic]
    private static Dual[]? t_scratch;

    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        if (jacobian.IsEmpty)
        {
            residual.Evaluate(MemoryMarshal.Cast<double, Plain>(x), MemoryMarshal.Cast<double, Plain>(values));
            return;
        }

        int width = x.Length;
        Dual[] scratch = Scratch(width + values.Length);
        Span<Dual> inputs = scratch.AsSpan(0, width);
        Span<Dual> outputs = scratch.AsSpan(width, values.Length);
        for (int first = 0; first < width; first += Dual.Lanes)
        {
            for (int k = 0; k < width; k++)
                inputs[k] = Dual.Seed(x[k], lane: k - first);
            foreach (ref Dual output in outputs)
                output = double.NaN;
            residual.Evaluate<Dual>(inputs, outputs);

            int end = Math.Min(width, first + Dual.Lanes);
            for (int row = 0; row < outputs.Length; row++)
            {
                values[row] = outputs[row].Value;
                for (int k = first; k < end; k++)
                    jacobian[row * width + k] = outputs[row].Derivatives[k - first];
            }
        }
    }

    [MethodImpl(Inline)]
    private static Dual[] Scratch(int length)
    {
        if (t_scratch is null || t_scratch.Length < length)
            t_scratch = new Dual[length];
        return t_scratch;
    }
}

/// <summary>Takes the residual's own derivatives.</summary>
internal sealed class AnalyticKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, IAnalyticResidual
{
    // 8 kB, which any thread's stack has to spare.
    private const int MaxOnStack = 1024;

    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        // The residual always writes its Jacobian, wanted or not.
        int size = values.Length * x.Length;
        scoped Span<double> written = jacobian;
        if (jacobian.IsEmpty)
            written = size <= MaxOnStack ? stackalloc double[size] : new double[size];
        residual.Evaluate(x, values, written);
    }
}

/// <summary>Differentiates by central differences.</summary>
internal sealed class NumericKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, INumericResidual
{
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        residual.Evaluate(x, values);
        if (!jacobian.IsEmpty)
            CentralDifferences.Of(residual, x, values.Length, jacobian);
    }
}
