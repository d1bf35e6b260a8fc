using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>Writes UTF-8 CSV with commas, decimal points and line feeds.</summary>
internal sealed class CsvWriter(Stream stream) : IDisposable
{
    // Large enough that the cost of a write does not count.
    private const int FlushAt = 1 << 16;

    // Kinds, units and statuses are this short, and are encoded on the stack.
    private const int ShortText = 32;
    private const int MaxBytesPerChar = 3;

    // Whole numbers below this are exact in a double, and any double fits into this many bytes.
    private const double MaxExact = 1e15;
    private const int MaxNumberBytes = 32;

    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(",;\"\r\n\t#"u8);
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789."u8);

    private readonly ArrayBufferWriter<byte> _buffer = new(2 * FlushAt);
    private bool _inRow;

    private static ReadOnlySpan<long> PowersOfTen =>
        [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

    /// <summary>Writes these cells, and ends the row.</summary>
    public void Row(params IEnumerable<string> cells)
    {
        foreach (string cell in cells)
            Text(cell);
        EndRow();
    }

    public CsvWriter Text(string text)
    {
        Span<byte> bytes =
            text.Length <= ShortText
                ? stackalloc byte[MaxBytesPerChar * ShortText]
                : new byte[MaxBytesPerChar * text.Length];
        int length = Encoding.UTF8.GetBytes(text, bytes);
        return Text(bytes[..length]);
    }

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    [MethodImpl(Hot)]
    public CsvWriter Text(ReadOnlySpan<byte> text)
    {
        bool isQuoted = text.ContainsAny(NeedQuotes);

        // At worst every byte is doubled, between two quotes and after an apostrophe.
        Span<byte> cell = OpenCell(2 * text.Length + 3);
        int length = 0;
        if (isQuoted)
            cell[length++] = (byte)'"';
        if (LooksLikeFormula(text))
            cell[length++] = (byte)'\'';
        foreach (byte part in text)
        {
            if (part == '"')
                cell[length++] = part;
            cell[length++] = part;
        }
        if (isQuoted)
            cell[length++] = (byte)'"';
        _buffer.Advance(length);
        return this;
    }

    /// <summary>With up to nine decimals. Anything that is not finite leaves the cell empty.</summary>
    [MethodImpl(Hot)]
    public CsvWriter Number(double value, int decimals)
    {
        // The framework's fixed-point format works in big integers, and would take longer than the adjustment.
        double scaled = Math.Round(Math.Abs(value) * PowersOfTen[decimals]);
        if (!(scaled < MaxExact))
            return Number(value);

        Span<byte> digits = stackalloc byte[MaxNumberBytes];
        int at = digits.Length;
        long rest = (long)scaled;
        for (int power = 0; rest > 0 || power <= decimals; power++)
        {
            if (power == decimals && decimals > 0)
                digits[--at] = (byte)'.';
            digits[--at] = (byte)('0' + rest % 10);
            rest /= 10;
        }
        if (value < 0 && scaled > 0)
            digits[--at] = (byte)'-';
        digits[at..].CopyTo(OpenCell(digits.Length));
        _buffer.Advance(digits.Length - at);
        return this;
    }

    /// <summary>With as many digits as it takes to read the same number back.</summary>
    public CsvWriter Number(double value)
    {
        Span<byte> cell = OpenCell(MaxNumberBytes);
        if (double.IsFinite(value) && value.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture))
            _buffer.Advance(length);
        return this;
    }

    /// <summary>Those of a point's coordinates that its network has.</summary>
    public CsvWriter Coordinates(in Point point, Network network, int decimals)
    {
        if (network.HasPlane)
            Number(point.X, decimals).Number(point.Y, decimals);
        return network.HasHeight ? Number(point.Z, decimals) : this;
    }

    /// <summary>The cells <c>from</c>, <c>to</c> and <c>third</c>.</summary>
    public CsvWriter PointsOf(in Observation observation, IdTable ids)
    {
        for (int slot = 0; slot < ObservationKind.MaxPointCount; slot++)
            Text(slot < observation.PointCount ? ids.Bytes(observation.PointAt(slot)) : []);
        return this;
    }

    public void EndRow()
    {
        _buffer.Write("\n"u8);
        _inRow = false;
        if (_buffer.WrittenCount >= FlushAt)
            Flush();
    }

    public void Dispose() => Flush();

    [MethodImpl(Inline)]
    private static bool LooksLikeFormula(ReadOnlySpan<byte> text) =>
        text switch
        {
            [(byte)'-' or (byte)'+', _, ..] => text[1..].ContainsAnyExcept(NumberBytes),
            [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@' or (byte)'\t' or (byte)'\r', ..] => true,
            _ => false,
        };

    // After a failed write, disposing must not try the same bytes again.
    private void Flush()
    {
        try
        {
            stream.Write(_buffer.WrittenSpan);
        }
        finally
        {
            _buffer.ResetWrittenCount();
        }
    }

    [MethodImpl(Inline)]
    private Span<byte> OpenCell(int length)
    {
        if (_inRow)
        {
            _buffer.GetSpan(1)[0] = (byte)',';
            _buffer.Advance(1);
        }
        _inRow = true;
        return _buffer.GetSpan(length);
    }
}
