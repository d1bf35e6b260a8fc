namespace Pilm.Networks.Output;

/// <summary>Writes the rows from <paramref name="first"/> up to, but without, <paramref name="end"/>.</summary>
internal delegate void RowFormatter(CsvWriter csv, int first, int end);

/// <summary>Formats a table's rows on several threads. Each holds one chunk until its turn to write it.</summary>
internal sealed class ParallelRows
{
    // Some hundred kilobytes: still in the cache when they are written, and enough to make the waiting rare.
    private const int ChunkRows = 4096;

    private readonly object _gate = new();
    private int _nextToWrite;
    private bool _hasFailed;

    private ParallelRows() { }

    public static void Write(CsvWriter csv, int rowCount, int threads, RowFormatter format)
    {
        var turns = new ParallelRows();
        int chunkCount = (rowCount + ChunkRows - 1) / ChunkRows;
        Threads.For(chunkCount, threads, () =>
        {
            var buffer = new CsvWriter(stream: null);
            return chunk =>
            {
                int first = chunk * ChunkRows;
                int end = Math.Min(rowCount, first + ChunkRows);
                turns.Run(chunk, () => format(buffer, first, end), () => csv.TakeRowsOf(buffer));
            };
        });
    }

    // Chunks are handed out in order, so all that one waits for are already being worked on.
    private void Run(int chunk, Action atOnce, Action inTurn)
    {
        try
        {
            atOnce();
            if (!AwaitTurn(chunk))
                return;
            inTurn();
            Announce(() => _nextToWrite++);
        }
        catch
        {
            Announce(() => _hasFailed = true);
            throw;
        }
    }

    // False if the turn will never come.
    private bool AwaitTurn(int chunk)
    {
        lock (_gate)
        {
            while (_nextToWrite != chunk && !_hasFailed)
                Monitor.Wait(_gate);
            return !_hasFailed;
        }
    }

    private void Announce(Action change)
    {
        lock (_gate)
        {
            change();
            Monitor.PulseAll(_gate);
        }
    }
}
