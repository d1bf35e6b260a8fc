using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>Differentiates in forward mode, with dual numbers.</summary>
internal sealed class AutomaticKind<T>(int[] sizes, int rows) : UserKind<T>(sizes, rows)
    where T : struct, IResidual
{
    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        ForwardMode.Evaluate(residual, x, values, jacobian);
        if (!Vector.IsFinite(jacobian) && Vector.IsFinite(values))
            Mend(residual, x, values, jacobian);
    }

    // The chain rule meets 0 · ∞ where a part overflows, or has no derivative although the whole has one.
    private static void Mend(T residual, ReadOnlySpan<double> x, ReadOnlySpan<double> values, Span<double> jacobian)
    {
        var estimate = new double[jacobian.Length];
        Differences.Of(new Undifferentiated(residual), x, values, estimate);
        for (int entry = 0; entry < estimate.Length; entry++)
        {
            if (!double.IsFinite(jacobian[entry]))
                jacobian[entry] = estimate[entry];
        }
    }

    private readonly struct Undifferentiated(T residual) : IDifferenced
    {
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
            ForwardMode.Evaluate(residual, x, residuals, []);

        public bool Admits(int unknown, double value) => true;
    }
}

/// <summary>Takes the residual's own derivatives.</summary>
internal sealed class AnalyticKind<T>(int[] sizes, int rows) : UserKind<T>(sizes, rows)
    where T : struct, IAnalyticResidual
{
    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        // The residual always writes its Jacobian, wanted or not.
        int size = values.Length * x.Length;
        scoped Span<double> written = jacobian;
        if (jacobian.IsEmpty)
            written = size <= Stack.MaxDoubles ? stackalloc double[size] : new double[size];
        residual.Evaluate(x, values, written);
    }
}

/// <summary>Differentiates by central differences.</summary>
internal sealed class NumericKind<T>(int[] sizes, int rows) : UserKind<T>(sizes, rows)
    where T : struct, INumericResidual
{
    public override bool IsDifferenced => true;

    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        residual.Evaluate(x, values);
        if (!jacobian.IsEmpty)
            Differences.Of(new Unbounded(residual), x, values, jacobian);
    }

    private readonly struct Unbounded(T residual) : IDifferenced
    {
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) => residual.Evaluate(x, residuals);

        public bool Admits(int unknown, double value) => true;
    }
}
