using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Cuts all below a header into chunks, each of the rows that begin within a fixed range of bytes. Every range is
/// surveyed alone, as if its first line began a row. Where a quoted cell proves that wrong, it is surveyed again.
/// </summary>
internal sealed class CsvCutter(InputFile file, Utf8Text text, CsvHeader header)
{
    /// <summary>Holds the rest of any row that begins within a range, or shows that it is too long.</summary>
    public const int OverhangBytes = Limits.LineBytes + Utf8Text.MaxTrailingBytes;

    private readonly int _rangeBytes = file.Options.ChunkBytes;

    public CsvChunk[] Cut()
    {
        int rangeCount = (int)((text.Length - header.BodyStart + _rangeBytes - 1) / _rangeBytes);
        Survey[] guesses = Threads.Map(rangeCount, file.Options.Threads, Guess);

        List<CsvChunk> chunks = [];
        long start = header.BodyStart;
        long line = header.BodyLine;
        for (int range = 0; range < rangeCount; range++)
        {
            if (start >= EndOf(range))
                continue;
            Survey rows = guesses[range].Start == start ? guesses[range] : SurveyFrom(start, EndOf(range));
            if (line + rows.LineCount - 1 > Limits.Lines)
                throw file.Fatal(header.Line, Limits.TooManyLines);
            chunks.Add(new CsvChunk(start, rows.Length, (int)line, rows.RowCount));
            if (rows.EndsInFault)
                break;
            start += rows.Length;
            line += rows.LineCount;
        }
        return [.. chunks];
    }

    // Or the end, if there is none.
    private static int SecondLineOf(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOfAny((byte)'\n', (byte)'\r');
        return end < 0 ? bytes.Length : end + (bytes[end..].StartsWith("\r\n"u8) ? 2 : 1);
    }

    [MethodImpl(Hot)]
    private static int CountRows(CsvSplitter splitter, CsvRow row, int bytesToLeave)
    {
        int count = 0;
        while (splitter.BytesLeft > bytesToLeave)
        {
            if (splitter.SkipPlainData() || (splitter.Read(row) && row.HoldsData))
                count++;
        }
        return count;
    }

    private long EndOf(int range) => Math.Min(text.Length, header.BodyStart + (range + 1L) * _rangeBytes);

    // The byte before the range tells whether a line begins with it.
    private Survey Guess(int range)
    {
        long before = EndOf(range - 1) - 1;
        int end = (int)(EndOf(range) - before);
        ArraySegment<byte> bytes = text.Read(before, end + OverhangBytes);
        text.Check(bytes, 1, end);
        int first = SecondLineOf(bytes);
        Survey rows = SurveyOf(bytes[first..], before + first, EndOf(range));
        text.Return(bytes);
        return rows;
    }

    private Survey SurveyFrom(long start, long end)
    {
        ArraySegment<byte> bytes = text.Read(start, (int)(end - start) + OverhangBytes);
        Survey rows = SurveyOf(bytes, start, end);
        text.Return(bytes);
        return rows;
    }

    private Survey SurveyOf(ArraySegment<byte> bytes, long start, long end)
    {
        var splitter = new CsvSplitter(bytes, header.Separator, firstLine: 0);
        var row = new CsvRow();
        int rowCount = CountRows(splitter, row, bytesToLeave: (int)(start + bytes.Count - end));
        return new Survey(start, bytes.Count - splitter.BytesLeft, splitter.NextLine, rowCount, row.Fault is not null);
    }

    private sealed record Survey(long Start, int Length, int LineCount, int RowCount, bool EndsInFault);
}
