using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>The computed length squared less the measured one squared, without a weight.</summary>
/// <param name="length">The residual of an <see cref="Equation"/>.</param>
internal sealed class SquaredKind(ResidualKind length) : ResidualKind(Tag, 1, length.Sizes, length.DataLength)
{
    public const string Tag = "squared";

    public static SquaredKind Read(BinaryReader reader, KindCatalog kinds) => new(kinds.ReadKind(reader));

    public override void WriteParts(BinaryWriter writer) => length.Write(writer);

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        length.Evaluate(data, parameters, residuals, jacobians);
        for (int term = 0; term < residuals.Length; term++)
        {
            double measured = data[term * DataLength + TermWriter.ValueIndex];
            double weight = data[term * DataLength + TermWriter.WeightIndex];
            double computed = residuals[term] / weight + measured;
            residuals[term] = computed * computed - measured * measured;
            foreach (ref double slope in JacobianOf(term, jacobians))
                slope *= 2 * computed / weight;
        }
    }
}
