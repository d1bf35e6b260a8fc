using System.Runtime.CompilerServices;
using Pilm.Model.Derivatives;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Domains;

/// <summary>
/// A kind in the solver's unknowns, so that no method needs to know of manifolds or held components. Each term's
/// numbers are followed by those of its variables' parametrisations.
/// </summary>
internal sealed class ParametrisedKind(ResidualKind inner, Parametrisation[] slots)
    : ResidualKind(
        Tag,
        inner.Rows,
        Array.ConvertAll(slots, slot => slot.Unknowns),
        inner.DataLength + slots.Sum(slot => slot.DataLength)
    )
{
    public const string Tag = "parametrised";

    private readonly ResidualKind _inner = inner;
    private readonly Parametrisation[] _slots = slots;
    private readonly int _slotEntries = slots.Sum(slot => slot.Size * slot.Unknowns);

    public override bool IsDifferenced => _inner.IsDifferenced;

    public static ParametrisedKind Read(BinaryReader reader, KindCatalog kinds) =>
        new(kinds.ReadKind(reader), reader.ReadList(() => new Parametrisation(Domain.Read(reader))));

    public override void WriteParts(BinaryWriter writer)
    {
        _inner.Write(writer);
        writer.WriteList(_slots, slot => slot.Write(writer));
    }

    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        bool chains = !jacobians.IsEmpty && !IsDifferenced;
        int length = _inner.Width + (chains ? _slotEntries + Rows * _inner.Width : 0);
        Span<double> scratch = length <= Stack.MaxDoubles ? stackalloc double[length] : new double[length];
        Span<double> values = scratch[.._inner.Width];
        Span<double> ofSlots = chains ? scratch.Slice(_inner.Width, _slotEntries) : [];
        Span<double> ofValues = chains ? scratch[(_inner.Width + _slotEntries)..] : [];
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> unknowns = parameters.Slice(term * Width, Width);
            Span<double> rows = residuals.Slice(term * Rows, Rows);
            WriteValues(numbers[_inner.DataLength..], unknowns, values, ofSlots);
            _inner.Evaluate(numbers[.._inner.DataLength], values, rows, ofValues);
            if (chains)
                Chain(ofValues, ofSlots, JacobianOf(term, jacobians));
            else if (!jacobians.IsEmpty)
                Difference(numbers, unknowns, rows, JacobianOf(term, jacobians));
        }
    }

    [MethodImpl(Hot)]
    private void WriteValues(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> unknowns,
        Span<double> values,
        Span<double> jacobians
    )
    {
        foreach (Parametrisation slot in _slots)
        {
            int entries = jacobians.IsEmpty ? 0 : slot.Size * slot.Unknowns;
            slot.Evaluate(
                data[..slot.DataLength],
                unknowns[..slot.Unknowns],
                values[..slot.Size],
                jacobians[..entries]
            );
            data = data[slot.DataLength..];
            unknowns = unknowns[slot.Unknowns..];
            values = values[slot.Size..];
            jacobians = jacobians[entries..];
        }
    }

    // Zeros are passed over, which also keeps out an infinite derivative by a value that is held.
    [MethodImpl(Hot)]
    private void Chain(ReadOnlySpan<double> ofValues, ReadOnlySpan<double> ofSlots, Span<double> jacobian)
    {
        jacobian.Clear();
        var (rows, width, innerWidth) = (Rows, Width, _inner.Width);
        int entry = 0;
        int value = 0;
        int firstUnknown = 0;
        foreach (Parametrisation slot in _slots)
        {
            for (int end = value + slot.Size; value < end; value++)
            {
                for (int unknown = firstUnknown; unknown < firstUnknown + slot.Unknowns; unknown++)
                {
                    double factor = ofSlots[entry++];
                    if (factor == 0)
                        continue;
                    for (int row = 0; row < rows; row++)
                        jacobian[row * width + unknown] += factor * ofValues[row * innerWidth + value];
                }
            }
            firstUnknown += slot.Unknowns;
        }
    }

    // Taken here, differences never leave a manifold or pass a bound.
    private void Difference(
        ReadOnlySpan<double> numbers,
        ReadOnlySpan<double> unknowns,
        Span<double> rows,
        Span<double> jacobian
    ) => Differences.Of(new Term(this, numbers), unknowns, rows, jacobian);

    private readonly ref struct Term(ParametrisedKind kind, ReadOnlySpan<double> numbers) : IDifferenced
    {
        private readonly ReadOnlySpan<double> _numbers = numbers;

        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
            kind.Evaluate(_numbers, x, residuals, []);

        public bool Admits(int unknown, double value)
        {
            ReadOnlySpan<double> data = _numbers[kind._inner.DataLength..];
            int slot = 0;
            for (; unknown >= kind.Sizes[slot]; slot++)
            {
                unknown -= kind.Sizes[slot];
                data = data[kind._slots[slot].DataLength..];
            }
            return kind._slots[slot].Admits(data, unknown, value);
        }
    }
}
