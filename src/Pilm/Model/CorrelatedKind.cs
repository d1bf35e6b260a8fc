using Pilm.Linear;

namespace Pilm.Model;

/// <summary>
/// Several residuals whose errors are correlated, as one term (generalised least squares). Its numbers are
/// those of its members, then the Cholesky factor of their covariance matrix.
/// </summary>
internal sealed class CorrelatedKind : ResidualKind
{
    public const string Tag = "correlated";

    private readonly (ResidualKind Kind, int[] Slots)[] _members;
    private readonly int[] _offset;

    /// <param name="sizes">The sizes of all the term's variables.</param>
    /// <param name="members">Each member's kind, and which of those variables it takes.</param>
    public CorrelatedKind(int[] sizes, (ResidualKind Kind, int[] Slots)[] members)
        : base(
            Tag,
            RowsOf(members),
            sizes,
            members.Sum(member => member.Kind.DataLength) + RowsOf(members) * RowsOf(members)
        ) => (_members, _offset) = (members, Sparse.Indices.Starts(sizes));

    public static CorrelatedKind Read(BinaryReader reader, Catalog catalog) =>
        new(reader.ReadArray<int>(), reader.ReadList(() => (catalog.ReadKind(reader), reader.ReadArray<int>())));

    public override void WriteParts(BinaryWriter writer)
    {
        writer.WriteArray<int>(Sizes);
        writer.WriteList(_members, member =>
        {
            member.Kind.Write(writer);
            writer.WriteArray<int>(member.Slots);
        });
    }

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        jacobians.Clear();
        double[] own = new double[_members.Max(member => member.Kind.Width)],
            slopes = new double[_members.Max(member => member.Kind.Rows * member.Kind.Width)];
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength),
                x = parameters.Slice(term * Width, Width);
            Span<double> values = residuals.Slice(term * Rows, Rows),
                jacobian = jacobians.IsEmpty ? [] : jacobians.Slice(term * Rows * Width, Rows * Width);
            int row = 0;
            foreach (var (kind, slots) in _members)
            {
                for (int s = 0, at = 0; s < slots.Length; at += kind.Sizes[s++])
                    x.Slice(_offset[slots[s]], kind.Sizes[s]).CopyTo(own.AsSpan(at));
                kind.Evaluate(
                    numbers[..kind.DataLength],
                    own.AsSpan(0, kind.Width),
                    values.Slice(row, kind.Rows),
                    slopes.AsSpan(0, jacobian.IsEmpty ? 0 : kind.Rows * kind.Width)
                );
                for (int r = 0, at = 0; r < kind.Rows && !jacobian.IsEmpty; r++)
                for (int s = 0; s < slots.Length; at += kind.Sizes[s++])
                    slopes.AsSpan(at, kind.Sizes[s]).CopyTo(jacobian[((row + r) * Width + _offset[slots[s]])..]);
                numbers = numbers[kind.DataLength..];
                row += kind.Rows;
            }
            Whitening.Apply(numbers, Rows, values);
            Whitening.Apply(numbers, Rows, jacobian);
        }
    }

    private static int RowsOf((ResidualKind Kind, int[] Slots)[] members) => members.Sum(member => member.Kind.Rows);
}
