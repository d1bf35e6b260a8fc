using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>Writes UTF-8 CSV with commas, decimal points and line feeds.</summary>
internal sealed class CsvWriter(Stream stream) : IDisposable
{
    private const int FlushAt = 1 << 16;
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(",;\"\r\n\t#"u8);
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789."u8);

    private readonly ArrayBufferWriter<byte> _buffer = new(2 * FlushAt);
    private bool _inRow;

    private static ReadOnlySpan<long> PowersOfTen =>
        [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

    public void Row(params IEnumerable<string> cells)
    {
        foreach (string cell in cells)
            Text(cell);
        EndRow();
    }

    public CsvWriter Text(string text)
    {
        Span<byte> bytes = text.Length <= 32 ? stackalloc byte[96] : new byte[3 * text.Length];
        return Text(bytes[..Encoding.UTF8.GetBytes(text, bytes)]);
    }

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    [MethodImpl(Hot)]
    public CsvWriter Text(ReadOnlySpan<byte> text)
    {
        bool isFormula =
            text is [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@' or (byte)'\t' or (byte)'\r', ..]
            && !IsSignedNumber(text);
        bool quoted = text.ContainsAny(NeedQuotes);
        Span<byte> cell = Open(2 * text.Length + 3);
        int length = 0;
        if (quoted)
            cell[length++] = (byte)'"';
        if (isFormula)
            cell[length++] = (byte)'\'';
        foreach (byte part in text)
        {
            if (part == '"')
                cell[length++] = part;
            cell[length++] = part;
        }
        if (quoted)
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
        if (!(scaled < 1e15))
            return Number(value);
        Span<byte> digits = stackalloc byte[24];
        int at = digits.Length;
        for (long rest = (long)scaled, place = 0; rest > 0 || place <= decimals; rest /= 10, place++)
        {
            if (place == decimals && decimals > 0)
                digits[--at] = (byte)'.';
            digits[--at] = (byte)('0' + rest % 10);
        }
        if (value < 0 && scaled > 0)
            digits[--at] = (byte)'-';
        digits[at..].CopyTo(Open(digits.Length));
        _buffer.Advance(digits.Length - at);
        return this;
    }

    /// <summary>With as many digits as it takes to read the same number back.</summary>
    public CsvWriter Number(double value)
    {
        Span<byte> cell = Open(32);
        if (double.IsFinite(value) && value.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture))
            _buffer.Advance(length);
        return this;
    }

    public void EndRow()
    {
        _buffer.Write("\n"u8);
        _inRow = false;
        if (_buffer.WrittenCount >= FlushAt)
            Flush();
    }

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

    public void Dispose() => Flush();

    private static bool IsSignedNumber(ReadOnlySpan<byte> text) =>
        text is [(byte)'-' or (byte)'+', _, ..] && !text[1..].ContainsAnyExcept(NumberBytes);

    [MethodImpl(Inline)]
    private Span<byte> Open(int length)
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
