namespace Pilm.Networks.Input.Csv;

/// <summary>A CSV file in memory, with its header found and its rows counted.</summary>
internal sealed class CsvFile
{
    public CsvFile(CsvSource source, Column[] columns, InputOptions options, Findings findings)
    {
        Path = source.Path;
        Options = options;
        var file = new InputFile(Path, options, findings);
        Header = new CsvHeader(file, source.ReadUtf8(file, columns), source.FirstLine, columns);

        ArraySegment<byte> body = Header.Splitter.Rest;
        int firstLine = Header.Splitter.NextLine;
        Chunks = CsvChunk.Cut(Header.Splitter, options.ChunkBytes);
        Body = new CsvChunk(body, firstLine, Chunks.Sum(chunk => chunk.RowCount));
    }

    public string Path { get; }

    public CsvHeader Header { get; }

    public InputOptions Options { get; }

    /// <summary>Of the lengths that have been read.</summary>
    public UsedUnits Units { get; } = new();

    /// <summary>All rows below the header.</summary>
    public CsvChunk Body { get; }

    /// <summary>The same rows, in parts for several threads.</summary>
    public List<CsvChunk> Chunks { get; }
}
