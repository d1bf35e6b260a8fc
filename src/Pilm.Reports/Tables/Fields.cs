using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;

namespace Pilm.Reports.Tables;

/// <summary>Takes the fields of some rows in turn, and packs them for tables.js.</summary>
internal sealed class Fields(int fieldCount, int maxRows)
{
    // A script's numbers are exact up to twice this. Only a run that has diverged has more, and those stay empty.
    private const double MaxSteps = 1L << 51;
    private const long Empty = long.MinValue;

    // The base, and the number of bytes.
    private const int HeadBytes = sizeof(double) + 1;

    private readonly long[] _steps = new long[fieldCount * maxRows];
    private readonly byte[] _bytes = new byte[fieldCount * (HeadBytes + sizeof(long) * maxRows)];
    private int _field;
    private int _rowCount;

    public void Add(double value, NumberForm form)
    {
        double steps = form.StepsOf(value);
        Add(Math.Abs(steps) < MaxSteps ? (long)steps : Empty);
    }

    /// <summary>For a <see cref="NumberColumn"/> with several forms.</summary>
    public void Add(double value, NumberForm[] forms, int form)
    {
        if (forms.Length > 1)
            Add(form);
        Add(value, forms[form]);
    }

    public void AddEmpty() => Add(Empty);

    public void Add(long whole)
    {
        _steps[_field * maxRows + _rowCount] = whole;
        if (++_field == fieldCount)
            (_field, _rowCount) = (0, _rowCount + 1);
    }

    /// <summary>
    /// Each field is a base, a width and so many planes of bytes, the lowest first. They hold what each row has more
    /// than the base, or zero if it is empty. The rows are then forgotten.
    /// </summary>
    public string Pack()
    {
        int length = 0;
        for (int field = 0; field < fieldCount; field++)
            length += PackField(_steps.AsSpan(field * maxRows, _rowCount), _bytes.AsSpan(length));
        _rowCount = 0;

        // Measured figures do not repeat, so the search for earlier matches would only take time.
        return Packing.Bytes(_bytes.AsSpan(0, length), ZLibCompressionStrategy.RunLengthEncoding);
    }

    private static int PackField(Span<long> steps, Span<byte> target)
    {
        long least = (long)MaxSteps;
        foreach (long step in steps)
            least = step == Empty ? least : Math.Min(least, step);
        long bits = 0;
        foreach (ref long step in steps)
        {
            step = step == Empty ? 0 : step - least + 1;
            bits |= step;
        }

        int width = bits == 0 ? 0 : BitOperations.Log2((ulong)bits) / 8 + 1;
        BinaryPrimitives.WriteDoubleLittleEndian(target, least - 1);
        target[sizeof(double)] = (byte)width;
        for (int plane = 0; plane < width; plane++)
        {
            Span<byte> bytes = target.Slice(HeadBytes + plane * steps.Length, steps.Length);
            for (int row = 0; row < steps.Length; row++)
                bytes[row] = (byte)(steps[row] >> 8 * plane);
        }
        return HeadBytes + width * steps.Length;
    }
}
