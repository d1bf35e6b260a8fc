using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>
/// The residual of a length read by an instrument with errors of its own: (1 + scale) · length + bias. The bias
/// and the scale are the last two variables.
/// </summary>
/// <param name="length">The residual of an <see cref="Equation"/>.</param>
internal sealed class CalibratedKind(ResidualKind length)
    : ResidualKind(Tag, 1, [.. length.Sizes, 1, 1], length.DataLength)
{
    public const string Tag = "calibrated";

    public static CalibratedKind Read(BinaryReader reader, KindCatalog kinds) => new(kinds.ReadKind(reader));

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
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            Span<double> gradient = jacobians.IsEmpty ? unwanted : JacobianOf(term, jacobians);
            length.Evaluate(numbers, x[..^2], residuals.Slice(term, 1), gradient[..^2]);

            double bias = x[^2];
            double scale = x[^1];
            double weight = numbers[TermWriter.WeightIndex];
            double weightedLength = residuals[term] + weight * numbers[TermWriter.ValueIndex];
            residuals[term] += scale * weightedLength + weight * bias;
            foreach (ref double slope in gradient[..^2])
                slope *= 1 + scale;
            gradient[^2] = weight;
            gradient[^1] = weightedLength;
        }
    }
}
