using Pilm.Linear;

namespace Pilm.Model;

/// <summary>Weights a kind's raw residuals. Each term's numbers are followed by the Cholesky factor of their covariance.</summary>
internal sealed class NoisyKind(ResidualKind raw)
    : ResidualKind(Tag, raw.Rows, raw.Sizes, raw.DataLength + raw.Rows * raw.Rows)
{
    public const string Tag = "noisy";

    public static NoisyKind Read(BinaryReader reader, Catalog catalog) => new(catalog.ReadKind(reader));

    public override void WriteParts(BinaryWriter writer) => raw.Write(writer);

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        for (int term = 0, size = jacobians.IsEmpty ? 0 : Rows * Width; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            raw.Evaluate(
                numbers[..raw.DataLength],
                parameters.Slice(term * Width, Width),
                residuals.Slice(term * Rows, Rows),
                jacobians.Slice(term * size, size)
            );
            Whitening.Apply(numbers[raw.DataLength..], Rows, residuals.Slice(term * Rows, Rows));
            Whitening.Apply(numbers[raw.DataLength..], Rows, jacobians.Slice(term * size, size));
        }
    }
}
