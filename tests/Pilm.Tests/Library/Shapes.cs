namespace Pilm.Tests.Library;

/// <summary>A · x₀ + B · x₁ − C.</summary>
internal readonly record struct Line(double A, double B, double C) : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> => residuals[0] = A * x[0] + B * x[1] - C;
}

internal readonly record struct Near(double X, double Y) : IResidual
{
    public static int Count => 2;

    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> => (residuals[0], residuals[1]) = (x[0] - X, x[1] - Y);
}

/// <summary>The distance between two plane points, or of one from the origin.</summary>
internal readonly record struct Apart(double Length) : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> =>
        residuals[0] =
            Real.Sqrt(Real.Pow(x[0] - (x.Length > 2 ? x[2] : 0), 2) + Real.Pow(x[1] - (x.Length > 2 ? x[3] : 0), 2))
            - Length;
}

/// <summary>Rosenbrock's valley in all three ways. A slip of 1 gives a wrong derivative.</summary>
internal readonly record struct Valley(double Slip = 0) : IResidual, IAnalyticResidual, INumericResidual
{
    public static int Count => 2;

    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> => (residuals[0], residuals[1]) = (10 * (x[1] - x[0] * x[0]), 1 - x[0]);

    public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
        (residuals[0], residuals[1]) = (10 * (x[1] - x[0] * x[0]), 1 - x[0]);

    public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals, Span<double> jacobian)
    {
        Evaluate(x, residuals);
        (jacobian[0], jacobian[1], jacobian[2], jacobian[3]) = (-20 * x[0], 10 + Slip, -1, 0);
    }
}
