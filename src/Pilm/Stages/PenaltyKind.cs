using Pilm.Model;

namespace Pilm.Stages;

/// <summary>A constraint as the residual √μ (g/σ + z/μ). Each term's numbers are followed by its biases z/μ.</summary>
internal sealed class PenaltyKind(ResidualKind inner, double penalty)
    : ResidualKind(Tag, inner.Rows, inner.Sizes, inner.DataLength + inner.Rows)
{
    public const string Tag = "penalty";

    public static PenaltyKind Read(BinaryReader reader, Catalog catalog) =>
        new(catalog.ReadKind(reader), reader.ReadDouble());

    public static TermBatch Wrap(TermBatch constraints, double penalty, ReadOnlySpan<double> multipliers)
    {
        var kind = new PenaltyKind(constraints.Kind, penalty);
        int own = constraints.Kind.DataLength;
        var data = new double[constraints.Count * kind.DataLength];
        for (int term = 0; term < constraints.Count; term++)
        {
            constraints.Data.AsSpan(term * own, own).CopyTo(data.AsSpan(term * kind.DataLength));
            for (int row = 0; row < kind.Rows; row++)
                data[term * kind.DataLength + own + row] = multipliers[term * kind.Rows + row] / penalty;
        }
        return new TermBatch(kind, constraints.Variables, data);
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
        for (int term = 0, size = jacobians.IsEmpty ? 0 : Rows * Width; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            Span<double> values = residuals.Slice(term * Rows, Rows);
            inner.Evaluate(
                numbers[..^Rows],
                parameters.Slice(term * Width, Width),
                values,
                jacobians.Slice(term * size, size)
            );
            for (int row = 0; row < Rows; row++)
                values[row] = weight * (values[row] + numbers[inner.DataLength + row]);
        }
        foreach (ref double slope in jacobians)
            slope *= weight;
    }
}
