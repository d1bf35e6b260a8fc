namespace Pilm.Networks.Output;

/// <summary>Writes the rows from <paramref name="first"/> up to, but without, <paramref name="end"/>.</summary>
internal delegate void RowFormatter(CsvWriter csv, int first, int end);

/// <summary>Formats a table's rows on several threads. Each holds one chunk until its turn to write it.</summary>
internal static class ParallelRows
{
    // Some hundred kilobytes: still in the cache when they are written, and enough to make the waiting rare.
    private const int ChunkRows = 4096;

    public static void Write(CsvWriter csv, int rowCount, int threads, RowFormatter format)
    {
        // Chunks are handed out in order, so all that one waits for are already being worked on.
        int chunkCount = (rowCount + ChunkRows - 1) / ChunkRows;
        var written = Enumerable.Range(0, chunkCount).Select(_ => new TaskCompletionSource<bool>()).ToArray();
        Threads.For(chunkCount, threads, () =>
        {
            var buffer = new CsvWriter(stream: null);
            return chunk => WriteChunk(chunk, buffer);
        });

        void WriteChunk(int chunk, CsvWriter buffer)
        {
            try
            {
                int first = chunk * ChunkRows;
                format(buffer, first, Math.Min(rowCount, first + ChunkRows));
                if (chunk > 0 && !written[chunk - 1].Task.Result)
                    return;
                csv.TakeRowsOf(buffer);
                written[chunk].SetResult(true);
            }
            finally
            {
                // After a failure, the later chunks must not wait for ever.
                written[chunk].TrySetResult(false);
            }
        }
    }
}
