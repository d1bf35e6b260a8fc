namespace Pilm.Model;

/// <summary>A constraint as the residual √μ (g/σ + z/μ). Each term's numbers are followed by its biases z/μ.</summary>
internal sealed class PenaltyKind(ResidualKind inner, double penalty)
    : ResidualKind(Tag, inner.Rows, inner.Sizes, inner.DataLength + inner.Rows)
{
    public const string Tag = "penalty";

    public ResidualKind Inner => inner;

    public double Penalty => penalty;

    public override bool IsDifferenced => inner.IsDifferenced;

    public override bool IsPenalty => true;

    public static PenaltyKind Read(BinaryReader reader, KindCatalog kinds) =>
        new(kinds.ReadKind(reader), reader.ReadDouble());

    public static TermBatch Wrap(TermBatch constraints, double penalty, ReadOnlySpan<double> multipliers)
    {
        TermBatch wrapped = constraints.As(new PenaltyKind(constraints.Kind, penalty));
        int rows = wrapped.Kind.Rows;
        for (int term = 0; term < wrapped.Count; term++)
        {
            int firstBias = (term + 1) * wrapped.Kind.DataLength - rows;
            for (int row = 0; row < rows; row++)
                wrapped.Data[firstBias + row] = multipliers[term * rows + row] / penalty;
        }
        return wrapped;
    }

    public override void WriteParts(BinaryWriter writer)
    {
        inner.Write(writer);
        writer.Write(penalty);
    }

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        double weight = Math.Sqrt(penalty);
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> biases = numbers[^Rows..];
            Span<double> values = residuals.Slice(term * Rows, Rows);
            inner.Evaluate(
                numbers[..^Rows],
                parameters.Slice(term * Width, Width),
                values,
                JacobianOf(term, jacobians)
            );
            for (int row = 0; row < Rows; row++)
                values[row] = weight * (values[row] + biases[row]);
        }
        foreach (ref double derivative in jacobians)
            derivative *= weight;
    }
}
