using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>Differentiates in forward mode, with dual numbers.</summary>
internal sealed class AutomaticKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, IResidual
{
    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian) =>
        ForwardMode.Evaluate(residual, x, values, jacobian);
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
