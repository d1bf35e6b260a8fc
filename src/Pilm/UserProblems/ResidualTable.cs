using Pilm.Model;

namespace Pilm.UserProblems;

/// <summary>The rows of all residuals at a solution, with and without their noise.</summary>
internal sealed class ResidualTable
{
    private readonly NamedBatch[] _batches;
    private readonly double[][] _weighted;
    private readonly double[][] _raw;

    public ResidualTable(PosedProblem posed, double[] values)
    {
        int[] offset = posed.Problem.Offset;
        _batches = Array.FindAll(posed.Batches, batch => batch.Role == TermRole.Residual);
        _weighted = Array.ConvertAll(_batches, batch => TermReader.ResidualsOf(batch.Terms, offset, values));
        _raw =
        [
            .. _batches.Select(
                (batch, b) =>
                    batch.Terms.Kind is NoisyKind noisy
                        ? TermReader.ResidualsOf(batch.Terms.As(noisy.Raw), offset, values)
                        : _weighted[b]
            ),
        ];
    }

    /// <summary>Every residual, in no particular order.</summary>
    public IEnumerable<TermSize> Sizes =>
        _batches.SelectMany(
            (batch, b) =>
                _weighted[b]
                    .Chunk(batch.Terms.Kind.Rows)
                    .Select(rows => new TermSize(Vector.Dot(rows, rows), rows.Length, batch.Terms.Loss))
        );

    public double[] Raw(int number) => RowsOf(number, _raw);

    public double[] Weighted(int number) => RowsOf(number, _weighted);

    private double[] RowsOf(int number, double[][] table)
    {
        foreach (var (batch, rows) in _batches.Zip(table))
        {
            int term = Array.BinarySearch(batch.Numbers, number);
            if (term >= 0)
                return rows.AsSpan(term * batch.Terms.Kind.Rows, batch.Terms.Kind.Rows).ToArray();
        }
        throw new ArgumentOutOfRangeException(
            nameof(number),
            number,
            "The problem that was solved had no such residual."
        );
    }
}
