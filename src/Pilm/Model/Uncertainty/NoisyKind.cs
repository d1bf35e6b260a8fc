namespace Pilm.Model;

/// <summary>Weights raw residuals. Each term's numbers are followed by the Cholesky factor of its covariance.</summary>
internal sealed class NoisyKind(ResidualKind raw)
    : ResidualKind(Tag, raw.Rows, raw.Sizes, raw.DataLength + raw.Rows * raw.Rows)
{
    public const string Tag = "noisy";

    public static NoisyKind Read(BinaryReader reader, KindCatalog kinds) => new(kinds.ReadKind(reader));

    public override void WriteParts(BinaryWriter writer) => raw.Write(writer);

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> factor = numbers[raw.DataLength..];
            Span<double> values = residuals.Slice(term * Rows, Rows);
            Span<double> jacobian = JacobianOf(term, jacobians);
            raw.Evaluate(numbers[..raw.DataLength], parameters.Slice(term * Width, Width), values, jacobian);
            Whitening.Apply(factor, Rows, values);
            Whitening.Apply(factor, Rows, jacobian);
        }
    }
}
