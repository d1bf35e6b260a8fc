using Pilm.Sparse;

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

    // Whether all members are of one kind and take all the variables, as the components of a baseline do.
    private readonly bool _isUniform;

    /// <param name="sizes">The sizes of all the term's variables.</param>
    /// <param name="members">Each member's kind, and which of those variables it takes.</param>
    public CorrelatedKind(int[] sizes, (ResidualKind Kind, int[] Slots)[] members)
        : this(sizes, members, members.Sum(member => member.Kind.Rows)) { }

    private CorrelatedKind(int[] sizes, (ResidualKind Kind, int[] Slots)[] members, int rows)
        : base(Tag, rows, sizes, members.Sum(member => member.Kind.DataLength) + rows * rows)
    {
        _members = members;
        _offset = Indices.Starts(sizes);
        int[] allSlots = Indices.Identity(sizes.Length);
        _isUniform = members.All(member => member.Kind.IsLike(members[0].Kind) && member.Slots.SequenceEqual(allSlots));
    }

    public static CorrelatedKind Read(BinaryReader reader, KindCatalog kinds) =>
        new(reader.ReadArray<int>(), reader.ReadList(() => (kinds.ReadKind(reader), reader.ReadArray<int>())));

    public override void WriteParts(BinaryWriter writer)
    {
        writer.WriteArray<int>(Sizes);
        writer.Write(_members.Length);
        foreach (var (kind, slots) in _members)
        {
            kind.Write(writer);
            writer.WriteArray<int>(slots);
        }
    }

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        if (_isUniform)
        {
            EvaluateUniform(data, parameters, residuals, jacobians);
            return;
        }
        jacobians.Clear();
        var memberX = new double[_members.Max(member => member.Kind.Width)];
        var memberJacobian = new double[_members.Max(member => member.Kind.Rows * member.Kind.Width)];
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            Span<double> values = residuals.Slice(term * Rows, Rows);
            Span<double> jacobian = JacobianOf(term, jacobians);

            int firstRow = 0;
            foreach (var (kind, slots) in _members)
            {
                GatherParameters(x, slots, memberX);
                Span<double> derivatives = memberJacobian.AsSpan(0, jacobian.IsEmpty ? 0 : kind.Rows * kind.Width);
                kind.Evaluate(
                    numbers[..kind.DataLength],
                    memberX.AsSpan(0, kind.Width),
                    values.Slice(firstRow, kind.Rows),
                    derivatives
                );
                if (!jacobian.IsEmpty)
                    ScatterRows(derivatives, slots, jacobian.Slice(firstRow * Width, kind.Rows * Width));
                numbers = numbers[kind.DataLength..];
                firstRow += kind.Rows;
            }

            // The factor is all that the members have left of the numbers.
            Whitening.Apply(numbers, Rows, values);
            Whitening.Apply(numbers, Rows, jacobian);
        }
    }

    // A term's members are one run of their kind, which can then share its work between them.
    private void EvaluateUniform(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        var repeatedX = new double[_members.Length * Width];
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            Span<double> values = residuals.Slice(term * Rows, Rows);
            Span<double> jacobian = JacobianOf(term, jacobians);
            for (int member = 0; member < _members.Length; member++)
                parameters.Slice(term * Width, Width).CopyTo(repeatedX.AsSpan(member * Width));
            _members[0].Kind.Evaluate(numbers[..^(Rows * Rows)], repeatedX, values, jacobian);
            Whitening.Apply(numbers[^(Rows * Rows)..], Rows, values);
            Whitening.Apply(numbers[^(Rows * Rows)..], Rows, jacobian);
        }
    }

    private void GatherParameters(ReadOnlySpan<double> x, int[] slots, Span<double> memberX)
    {
        foreach (int slot in slots)
        {
            x.Slice(_offset[slot], Sizes[slot]).CopyTo(memberX);
            memberX = memberX[Sizes[slot]..];
        }
    }

    private void ScatterRows(ReadOnlySpan<double> derivatives, int[] slots, Span<double> rows)
    {
        for (int rowStart = 0; rowStart < rows.Length; rowStart += Width)
        {
            foreach (int slot in slots)
            {
                derivatives[..Sizes[slot]].CopyTo(rows[(rowStart + _offset[slot])..]);
                derivatives = derivatives[Sizes[slot]..];
            }
        }
    }
}
