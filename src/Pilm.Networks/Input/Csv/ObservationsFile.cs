using Pilm.Sparse;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads observations.csv, or constraints.csv, which has the same columns.</summary>
internal sealed class ObservationsFile(CsvFile file, RowContext context, NetworkDraft draft)
{
    // No observation is shorter, so a file of some other sort does not reserve much.
    private const int MinRowBytes = 6;

    private bool HasGroups => CorrelationRows.AreIn(file.Header);

    /// <summary>How many observations it gives, unless it has problems.</summary>
    public static int CountIn(CsvFile file) => file.Chunks.Sum(CountIn);

    public void Read()
    {
        int first = draft.Observations.Count;
        Memory<Observation> target = draft.Observations.Extend(CountIn(file));
        ObservationRows[] parts = TryReadChunks(target, first) ?? [ReadWhole(target, first)];
        var doubts = new RowDoubts();
        foreach (ObservationRows part in parts)
        {
            part.Number(draft, first);
            first += part.Count;
            doubts.Add(part.Doubts);
        }

        ReadOnlySpan<Observation> sound = draft.Findings.HasProblems ? [] : target.Span;
        doubts.Angles.Judge(file.Path, sound, context, draft.Findings);
        if (doubts.LineOfCoarseSigma is int line && PlainSigmas.AreAbsurd(sound))
            doubts.Note(RowDoubt.PlainSigmaAmongFineDistances, line);
        doubts.Refuse(file.Path, draft.Findings);
    }

    // The last row may lack its line end.
    private static int CountIn(CsvChunk chunk) => Math.Min(chunk.RowCount, (chunk.Length + 1) / MinRowBytes);

    private ObservationRows ReadWhole(Memory<Observation> target, int first)
    {
        CsvTable table = file.Rows(draft.Findings);
        var rows = new ObservationRows(table, context, target);
        CorrelationRows? groups = HasGroups ? new CorrelationRows(table, first, mayContinue: false) : null;
        rows.Read(groups);
        if (groups is not null)
            draft.Groups.Add(groups.Finish());
        return rows;
    }

    // Null if the file has to be read whole.
    private ObservationRows[]? TryReadChunks(Memory<Observation> target, int first)
    {
        if (file.Chunks.Length <= 1)
            return null;
        int[] starts = Indices.Starts(Array.ConvertAll(file.Chunks, CountIn));
        var parts = new ObservationRows[file.Chunks.Length];
        var groups = new CorrelationRows[parts.Length];
        return file.TryReadChunks(draft.Findings, ReadChunk, HasGroups ? JoinGroups : null) ? parts : null;

        bool ReadChunk(CsvTable table, int index)
        {
            if (HasGroups)
                groups[index] = new CorrelationRows(table, first + starts[index], mayContinue: true);
            parts[index] = new ObservationRows(table, context, target[starts[index]..starts[index + 1]]);
            parts[index].Read(groups[index]);
            return true;
        }

        bool JoinGroups()
        {
            if (CorrelationRows.Join(groups, file.Options.Threads) is not { } joined)
                return false;
            draft.Groups.Add(joined);
            return true;
        }
    }
}
