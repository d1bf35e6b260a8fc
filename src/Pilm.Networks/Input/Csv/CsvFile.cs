namespace Pilm.Networks.Input.Csv;

/// <summary>An open CSV file with its header found and its rows counted, but not in memory.</summary>
internal sealed class CsvFile : IDisposable
{
    public CsvFile(CsvSource source, Column[] columns, InputOptions options, Findings findings)
    {
        Path = source.Path;
        Options = options;
        var file = new InputFile(Path, options, findings);
        Text = source.Open(file, columns);
        try
        {
            Header = new CsvHeader(file, Text, source.FirstLine, columns);
            Chunks = new CsvCutter(file, Text, Header).Cut();
        }
        catch
        {
            Text.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public Utf8Text Text { get; }

    public CsvHeader Header { get; }

    public InputOptions Options { get; }

    /// <summary>Of the lengths that have been read.</summary>
    public UsedUnits Units { get; private set; } = new();

    /// <summary>All rows below the header.</summary>
    public CsvChunk[] Chunks { get; }

    /// <inheritdoc cref="CsvChunk.RowCount"/>
    public int RowCount => Chunks.Sum(chunk => chunk.RowCount);

    /// <summary>All rows, to be read from top to bottom.</summary>
    public CsvTable Rows(Findings findings) => new(this, Chunks, findings);

    /// <summary>
    /// Lets threads read the chunks of a sound file. False if anything is amiss. The file must
    /// then be read from top to bottom, so that its problems are the same however many threads there are.
    /// </summary>
    /// <param name="findings">Takes the warnings, if all goes well.</param>
    /// <param name="tryRead">Reads the chunk with this index. False if that takes the rows before it.</param>
    /// <param name="tryJoin">Called once all are read. False if they do not fit together.</param>
    public bool TryReadChunks(Findings findings, Func<CsvTable, int, bool> tryRead, Func<bool>? tryJoin = null)
    {
        if (findings.HasProblems)
            return false;
        var tables = new CsvTable[Chunks.Length];
        bool isSound = true;
        try
        {
            Threads.For(Chunks.Length, Options.Threads, index =>
            {
                if (!isSound)
                    return;
                tables[index] = new CsvTable(this, [Chunks[index]], new Findings());
                if (!tryRead(tables[index], index) || tables[index].HasProblems)
                    isSound = false;
            });
        }
        catch (InputException)
        {
            isSound = false;
        }

        if (!isSound || !CsvTable.AgreeOnDecimalMark(tables) || tryJoin?.Invoke() == false)
        {
            Units = new UsedUnits();
            return false;
        }
        foreach (CsvTable table in tables)
            table.PassWarningsTo(findings);
        return true;
    }

    public void Dispose() => Text.Dispose();
}
