using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Whole rows of a file, which can be read without those before them.</summary>
/// <param name="Text">The rows, with their line ends.</param>
/// <param name="FirstLine">The line of the file on which they start.</param>
/// <param name="RowCount">How many hold data. It is exact unless some of them cannot be read.</param>
internal sealed record CsvChunk(ArraySegment<byte> Text, int FirstLine, int RowCount)
{
    // No observation is shorter, so a file of some other sort does not reserve much.
    private const int MinRowBytes = 8;

    /// <summary>Cuts all that a splitter has left, at the first row that ends after each so many bytes.</summary>
    public static List<CsvChunk> Cut(CsvSplitter splitter, int chunkBytes)
    {
        List<CsvChunk> chunks = [];
        var row = new CsvRow();
        while (splitter.BytesLeft > 0)
        {
            ArraySegment<byte> rest = splitter.Rest;
            int firstLine = splitter.NextLine;
            int rowCount = CountRows(splitter, row, Math.Max(0, rest.Count - chunkBytes));
            int length = rest.Count - splitter.BytesLeft;

            // The last row may lack its line end.
            int maxRowCount = (length + 1) / MinRowBytes;
            chunks.Add(new CsvChunk(rest[..length], firstLine, Math.Min(rowCount, maxRowCount)));
        }
        return chunks;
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
}
