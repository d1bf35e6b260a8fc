using Pilm.Model;

namespace Pilm.Networks.Modelling;

/// <summary>
/// The difference of two variables, observed too weakly to change anything. Its block of the hat matrix is the
/// cofactor matrix of that difference, so the workers give it as they give any observation's.
/// </summary>
internal sealed class LinkKind : ResidualKind
{
    // Its square is below the rounding of any normal equation. As a power of two, it divides out exactly.
    private const double Weight = 1.0 / (1L << 60);

    private LinkKind(string name, int size)
        : base(name, rows: size, sizes: [size, size], dataLength: 0) { }

    public static LinkKind OfPlanes { get; } = new("link.plane", size: 2);

    public static LinkKind OfHeights { get; } = new("link.height", size: 1);

    public override bool IsWeightless => true;

    public static double CofactorOf(double hat) => hat / (Weight * Weight);

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        jacobians.Clear();
        for (int row = 0; row < residuals.Length; row++)
        {
            var (term, component) = Math.DivRem(row, Rows);
            ReadOnlySpan<double> ends = parameters.Slice(term * Width, Width);
            residuals[row] = Weight * (ends[Rows + component] - ends[component]);
            if (jacobians.IsEmpty)
                continue;
            jacobians[row * Width + component] = -Weight;
            jacobians[row * Width + Rows + component] = Weight;
        }
    }
}
