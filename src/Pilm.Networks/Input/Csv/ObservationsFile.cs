using Pilm.Sparse;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Reads observations.csv, or constraints.csv, which has the same columns. Threads share the chunks of a sound file.
/// One with problems is read from top to bottom, so that they are the same however many threads there are.
/// </summary>
internal sealed class ObservationsFile(CsvFile file, RowContext context, NetworkDraft draft)
{
    public void Read()
    {
        int first = draft.Observations.Count;
        Memory<Observation> target = draft.Observations.Extend(file.Body.RowCount);
        ObservationRows[] parts = TryReadChunks(target) ?? [ReadWhole(target, first)];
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

    private ObservationRows ReadWhole(Memory<Observation> target, int first)
    {
        var table = new CsvTable(file, file.Body, draft.Findings);
        var rows = new ObservationRows(table, context, target);
        rows.Read(ObservationRows.HasGroups(file.Header) ? new CorrelationRows(table, draft, first) : null);
        return rows;
    }

    // Null if the file has to be read whole.
    private ObservationRows[]? TryReadChunks(Memory<Observation> target)
    {
        // A correlated group could straddle two chunks.
        bool canShare = !draft.Findings.HasProblems && !ObservationRows.HasGroups(file.Header);
        if (!canShare || context.Options.Threads == 1 || file.Chunks.Count <= 1)
            return null;

        int[] starts = Indices.Starts([.. file.Chunks.Select(chunk => chunk.RowCount)]);
        var tables = new CsvTable[file.Chunks.Count];
        var parts = new ObservationRows[file.Chunks.Count];
        try
        {
            Threads.For(parts.Length, context.Options.Threads, index =>
            {
                var findings = new Findings();
                tables[index] = new CsvTable(file, file.Chunks[index], findings);
                parts[index] = new ObservationRows(tables[index], context, target[starts[index]..starts[index + 1]]);
                parts[index].Read(groups: null);
                findings.ThrowIfAnyProblem();
            });
        }
        catch (InputException)
        {
            return null;
        }

        if (!CsvTable.AgreeOnDecimalMark(tables))
            return null;
        foreach (CsvTable table in tables)
            table.PassWarningsTo(draft.Findings);
        return parts;
    }
}
