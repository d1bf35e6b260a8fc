using System.Buffers;
using System.Runtime.CompilerServices;
using Pilm.Model.Derivatives;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Domains;

/// <summary>
/// A kind in the solver's unknowns, so that no method needs to know of manifolds or held components. Each term's
/// numbers are followed by those of its variables' parametrisations, and for differences by its unknowns' sizes.
/// </summary>
internal sealed class ParametrisedKind(ResidualKind inner, Parametrisation[] slots)
    : ResidualKind(
        Tag,
        inner.Rows,
        Array.ConvertAll(slots, slot => slot.Unknowns),
        inner.DataLength + slots.Sum(slot => slot.DataLength + (inner.IsDifferenced ? slot.Unknowns : 0))
    )
{
    public const string Tag = "parametrised";

    private readonly Parametrisation[] _slots = slots;
    private readonly int _slotEntries = slots.Sum(slot => slot.Size * slot.Unknowns);
    private readonly bool _hasUnitJacobian = Array.TrueForAll(slots, slot => slot.HasUnitJacobian);
    private readonly bool _isIdentity = Array.TrueForAll(slots, slot => slot.IsIdentity);

    public ResidualKind Inner { get; } = inner;

    public override bool IsDifferenced => Inner.IsDifferenced;

    public static ParametrisedKind Read(BinaryReader reader, KindCatalog kinds) =>
        new(kinds.ReadKind(reader), reader.ReadList(() => new Parametrisation(Domain.Read(reader))));

    public override void WriteParts(BinaryWriter writer)
    {
        Inner.Write(writer);
        writer.WriteList(_slots, slot => slot.Write(writer));
    }

    [MethodImpl(Inline)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        if (_isIdentity && jacobians.IsEmpty)
            Inner.EvaluateRecords(new Records(data, DataLength), parameters, residuals, []);
        else
            EvaluateThroughSlots(data, parameters, residuals, jacobians);
    }

    [MethodImpl(Hot)]
    private void EvaluateThroughSlots(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        var records = new Records(data, DataLength);
        int count = residuals.Length / Rows;
        bool differences = !jacobians.IsEmpty && IsDifferenced;
        bool chains = !jacobians.IsEmpty && !differences && !_hasUnitJacobian;
        int slotEntries = chains ? _slotEntries : 0;
        int valueEntries = chains ? Rows * Inner.Width : 0;

        double[] scratch = ArrayPool<double>.Shared.Rent(count * (Inner.Width + slotEntries + valueEntries));
        Span<double> values = scratch.AsSpan(0, count * Inner.Width);
        Span<double> ofSlots = scratch.AsSpan(values.Length, count * slotEntries);
        Span<double> ofValues = scratch.AsSpan(values.Length + ofSlots.Length, count * valueEntries);
        for (int term = 0; term < count; term++)
        {
            WriteValues(
                records[term][Inner.DataLength..],
                parameters.Slice(term * Width, Width),
                values.Slice(term * Inner.Width, Inner.Width),
                ofSlots.Slice(term * slotEntries, slotEntries)
            );
        }

        Inner.EvaluateRecords(records, values, residuals, chains || differences ? ofValues : jacobians);

        for (int term = 0; term < count && (chains || differences); term++)
        {
            Span<double> jacobian = JacobianOf(term, jacobians);
            if (chains)
                Chain(ofValues.Slice(term * valueEntries, valueEntries), ofSlots[(term * slotEntries)..], jacobian);
            else
                FiniteDifferences.Of(
                    new Term(this, records[term]),
                    parameters.Slice(term * Width, Width),
                    residuals.Slice(term * Rows, Rows),
                    jacobian
                );
        }
        ArrayPool<double>.Shared.Return(scratch);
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
    private unsafe void Chain(ReadOnlySpan<double> ofValues, ReadOnlySpan<double> ofSlots, Span<double> jacobian)
    {
        jacobian.Clear();
        nint width = Width;
        nint innerWidth = Inner.Width;
        fixed (double* firstFactor = ofSlots)
        fixed (double* firstOfValues = ofValues)
        fixed (double* firstEntry = jacobian)
        {
            double* factor = firstFactor;
            double* ofValue = firstOfValues;
            double* ofSlot = firstEntry;
            double* end = firstEntry + jacobian.Length;
            foreach (Parametrisation slot in _slots)
            {
                int unknowns = slot.Unknowns;
                for (double* last = ofValue + slot.Size; ofValue < last; ofValue++)
                {
                    for (int unknown = 0; unknown < unknowns; unknown++)
                    {
                        double weight = *factor++;
                        if (weight == 0)
                            continue;
                        double* source = ofValue;
                        for (double* target = ofSlot + unknown; target < end; target += width, source += innerWidth)
                            *target += weight * *source;
                    }
                }
                ofSlot += unknowns;
            }
        }
    }

    // Taken through this, differences never leave a manifold or pass a bound.
    private readonly ref struct Term(ParametrisedKind kind, ReadOnlySpan<double> numbers) : IDifferenced
    {
        private readonly ReadOnlySpan<double> _numbers = numbers;

        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
            kind.Evaluate(_numbers, x, residuals, []);

        public double UsualSize(int unknown) => _numbers[^(kind.Width - unknown)];

        public bool Admits(int unknown, double value)
        {
            if (kind._isIdentity)
                return true;
            ReadOnlySpan<double> data = _numbers[kind.Inner.DataLength..];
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
