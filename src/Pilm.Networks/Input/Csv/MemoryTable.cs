using System.Buffers;
using System.Globalization;
using System.Text;

namespace Pilm.Networks.Input.Csv;

/// <summary>A CSV table that grows in memory, and from which the reader gets back just what was put in.</summary>
internal sealed class MemoryTable
{
    private readonly ArrayBufferWriter<byte> _text = new();

    public MemoryTable() { }

    public MemoryTable(ReadOnlySpan<string> columns) => AddRow(columns);

    /// <summary>In bytes.</summary>
    public int Length => _text.WrittenCount;

    /// <summary>With as many digits as it takes to read the same number back.</summary>
    public static string Cell(double? number) => number?.ToString("R", CultureInfo.InvariantCulture) ?? "";

    /// <exception cref="ArgumentException">It holds what no row of a text file can.</exception>
    public static string Cell(string? text)
    {
        if (text is null)
            return "";
        if (text.AsSpan().ContainsAny('\r', '\n', '\0'))
            throw new ArgumentException($"The name {UserText.Quote(text)} holds a line break or a zero character.");
        return $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    public void AddRow(params ReadOnlySpan<string> cells)
    {
        Encoding.UTF8.GetBytes(string.Join(',', cells), _text);
        _text.Write("\n"u8);
    }

    public byte[] ToArray() => _text.WrittenSpan.ToArray();
}
