namespace Pilm.Model.Derivatives;

// These loops are left to tiered compilation, whose profile lets it inline the program's residual.

/// <summary>Differentiates in forward mode, with dual numbers.</summary>
internal sealed class AutomaticKind<T>(int[] sizes, int rows) : UserKind<T>(sizes, rows)
    where T : struct, IResidual
{
    protected override void EvaluateEach(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        if (!jacobians.IsEmpty)
        {
            Differentiate(records, parameters, residuals, jacobians);
            return;
        }

        var (rows, width) = (Rows, Width);
        for (int term = 0; term * rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> x = parameters.Slice(term * width, width);
            Unpack(records[term]).Evaluate(Plain.Of(x), Plain.Of(residuals.Slice(term * rows, rows)));
        }
    }

    private void Differentiate(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        var (rows, width) = (Rows, Width);
        using var forward = new ForwardMode(width, rows);
        for (int term = 0; term * rows < residuals.Length; term++)
        {
            T residual = Unpack(records[term]);
            ReadOnlySpan<double> x = parameters.Slice(term * width, width);
            Span<double> values = residuals.Slice(term * rows, rows);
            Span<double> jacobian = jacobians.Slice(term * rows * width, rows * width);
            bool isFinite = forward.Differentiate(residual, x, values, jacobian);
            if (!isFinite && Vector.IsFinite(values))
                Mend(residual, x, values, jacobian);
        }
    }

    // The chain rule meets 0 · ∞ where a part overflows, or has no derivative although the whole has one.
    private static void Mend(T residual, ReadOnlySpan<double> x, ReadOnlySpan<double> values, Span<double> jacobian)
    {
        var estimate = new double[jacobian.Length];
        FiniteDifferences.Of(new Unbounded<Undifferentiated>(new(residual)), x, values, estimate);
        for (int entry = 0; entry < estimate.Length; entry++)
        {
            if (!double.IsFinite(jacobian[entry]))
                jacobian[entry] = estimate[entry];
        }
    }

    private readonly struct Undifferentiated(T residual) : INumericResidual
    {
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
            residual.Evaluate(Plain.Of(x), Plain.Of(residuals));
    }
}

/// <summary>Takes the residual's own derivatives.</summary>
internal sealed class AnalyticKind<T>(int[] sizes, int rows) : UserKind<T>(sizes, rows)
    where T : struct, IAnalyticResidual
{
    protected override void EvaluateEach(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        // The residual always writes its Jacobian, wanted or not.
        int size = jacobians.IsEmpty ? Rows * Width : 0;
        Span<double> unwanted = size <= Stack.MaxDoubles ? stackalloc double[size] : new double[size];
        jacobians.Fill(double.NaN);
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            Span<double> jacobian = jacobians.IsEmpty ? unwanted : JacobianOf(term, jacobians);
            Unpack(records[term]).Evaluate(x, residuals.Slice(term * Rows, Rows), jacobian);
        }
    }
}

/// <summary>Differentiates by central differences.</summary>
internal sealed class NumericKind<T>(int[] sizes, int rows) : UserKind<T>(sizes, rows)
    where T : struct, INumericResidual
{
    public override bool IsDifferenced => true;

    protected override void EvaluateEach(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            T residual = Unpack(records[term]);
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            Span<double> values = residuals.Slice(term * Rows, Rows);
            residual.Evaluate(x, values);
            if (!jacobians.IsEmpty)
                FiniteDifferences.Of(new Unbounded<T>(residual), x, values, JacobianOf(term, jacobians));
        }
    }
}
