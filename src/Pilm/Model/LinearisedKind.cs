namespace Pilm.Model;

/// <summary>
/// A term as it was at one point, whatever becomes of a program's data. It holds its residuals, then its Jacobian.
/// </summary>
internal sealed class LinearisedKind(ResidualKind original)
    : ResidualKind("linearised", original.Rows, original.Sizes, original.Rows * (1 + original.Width))
{
    public override bool IsDifferenced { get; } = original.IsDifferenced;

    public static TermBatch Of(TermBatch batch, int[] offset, double[] x)
    {
        var kind = new LinearisedKind(batch.Kind);
        int entries = kind.Rows * kind.Width;
        double[] data = GC.AllocateUninitializedArray<double>(batch.Count * kind.DataLength);
        using var terms = new TermReader(batch, offset, x, withJacobians: true);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                Span<double> numbers = data.AsSpan((terms.First + term) * kind.DataLength);
                terms.Residuals.Slice(term * kind.Rows, kind.Rows).CopyTo(numbers);
                terms.Jacobians.Slice(term * entries, entries).CopyTo(numbers[kind.Rows..]);
            }
        }
        return new TermBatch(kind, batch.Variables, data);
    }

    /// <summary>The same terms, all as they are at this point.</summary>
    public static Problem Of(Problem problem, double[] x) =>
        problem.With(Array.ConvertAll(problem.Batches, batch => Of(batch, problem.Offset, x)));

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
            numbers[..Rows].CopyTo(residuals[(term * Rows)..]);
            if (!jacobians.IsEmpty)
                numbers[Rows..].CopyTo(JacobianOf(term, jacobians));
        }
    }
}
