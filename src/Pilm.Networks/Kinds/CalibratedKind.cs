using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>A length read by an instrument with errors of its own: (1 + scale) · length + bias. Those two are the last variables.</summary>
/// <param name="length">A kind whose first two numbers are the value and the weight.</param>
internal sealed class CalibratedKind(ResidualKind length)
    : ResidualKind(Tag, 1, [.. length.Sizes, 1, 1], length.DataLength)
{
    public const string Tag = "calibrated";

    public static CalibratedKind Read(BinaryReader reader, Catalog catalog) => new(catalog.ReadKind(reader));

    public override void WriteParts(BinaryWriter writer) => length.Write(writer);

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        Span<double> unwanted = stackalloc double[Width];
        for (int term = 0; term < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength),
                x = parameters.Slice(term * Width, Width);
            Span<double> gradient = jacobians.IsEmpty ? unwanted : jacobians.Slice(term * Width, Width);
            length.Evaluate(numbers, x[..^2], residuals.Slice(term, 1), gradient[..^2]);
            double weight = numbers[1],
                weightedLength = residuals[term] + weight * numbers[0];
            residuals[term] += x[^1] * weightedLength + weight * x[^2];
            foreach (ref double slope in gradient[..^2])
                slope *= 1 + x[^1];
            (gradient[^2], gradient[^1]) = (weight, weightedLength);
        }
    }
}
