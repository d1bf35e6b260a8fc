namespace Pilm.Model.Derivatives;

internal static class CentralDifferences
{
    // About the cube root of the rounding unit, which balances truncation against rounding.
    private const double RelativeStep = 6e-6;

    // A value at zero still needs a step.
    private const double MinScale = 1e-3;

    // 8 kB, which any thread's stack has to spare.
    private const int MaxOnStack = 1024;

    public static void Of<T>(T function, ReadOnlySpan<double> x, int rows, Span<double> jacobian, double stepFactor = 1)
        where T : INumericResidual
    {
        int length = x.Length + 2 * rows;
        Span<double> scratch = length <= MaxOnStack ? stackalloc double[length] : new double[length];
        Span<double> moved = scratch[..x.Length];
        Span<double> above = scratch.Slice(x.Length, rows);
        Span<double> below = scratch[^rows..];
        x.CopyTo(moved);
        for (int k = 0; k < x.Length; k++)
        {
            double step = stepFactor * RelativeStep * Math.Max(Math.Abs(x[k]), MinScale);
            double high = x[k] + step;
            double low = x[k] - step;
            moved[k] = high;
            function.Evaluate(moved, above);
            moved[k] = low;
            function.Evaluate(moved, below);
            moved[k] = x[k];
            for (int row = 0; row < rows; row++)
                jacobian[row * x.Length + k] = (above[row] - below[row]) / (high - low);
        }
    }
}
