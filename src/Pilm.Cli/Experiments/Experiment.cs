using Pilm.Cli.Experiments.Pages;
using Pilm.Cli.Experiments.Trials;
using Pilm.Cli.Folders;
using Pilm.Networks.Output;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

/// <summary>The trials of one setting. Their rows are stored when all are done, and so never computed twice.</summary>
/// <param name="Name">Of its file.</param>
/// <param name="Trials">What to run.</param>
/// <param name="Summarise">Turns their outcomes, in the trials' order, into rows.</param>
internal sealed record Cell(string Name, TrialSeries Trials, Func<double[][], IEnumerable<Row>> Summarise);

/// <summary>
/// A seeded Monte Carlo study that writes CSV tables and one page, and goes on where it was interrupted.
/// </summary>
internal abstract class Experiment
{
    protected abstract string Title { get; }

    /// <summary>Every choice that changes a figure.</summary>
    protected abstract string Design { get; }

    /// <summary>Each table's file name and columns.</summary>
    protected abstract Dictionary<string, string[]> Tables { get; }

    public int Run(OwnedFolder folder, Edition wanted, ITrialRunner runner, Invocation context)
    {
        folder.CheckRoom([.. Tables.Keys.Select(name => $"{name}.csv"), ExperimentFolder.Page]);
        var store = new CellStore(folder);
        Edition edition = store.Claim($"{Title}: {Design}", wanted);
        if (edition != wanted)
        {
            context.Screen.Note(
                "An earlier release began this experiment, so IGN, the clique tree's start and the paper's cut stay "
                    + "as they were then. Choose another folder for today's."
            );
        }
        Cell[] cells = [.. Cells().Select(cell => cell with { Trials = cell.Trials with { Edition = edition } })];
        try
        {
            RunMissing(cells, store, runner, context);
        }
        catch (OperationCanceledException) when (context.Interrupted.IsCancellationRequested)
        {
            context.Screen.Note("Interrupted. The same command goes on from here.");
            return ExitCode.StoppedShort;
        }

        Dictionary<string, Table> tables = ReadTables(cells, store);
        Draft draft = folder.NewDraft();
        foreach (var (name, table) in tables)
            AtomicFile.WriteCsv(draft[$"{name}.csv"], table.Write);
        string[] findings = [.. Findings(tables)];
        string design = CellStore.Describe(Design, edition);
        var page = new ExperimentPage(Title, design, findings, Picture(edition), [.. Charts(tables)], tables);
        AtomicFile.Write(draft[ExperimentFolder.Page], page.Write);
        folder.Publish(last: ExperimentFolder.Page);

        Array.ForEach(findings, context.Screen.Note);
        string files = string.Join(", ", tables.Keys.Select(name => $"{name}.csv"));
        context.Screen.Note($"Wrote {files} and {ExperimentFolder.Page} to {folder.Path}.");
        return ExitCode.Success;
    }

    protected static string List<T>(IEnumerable<T> items) => string.Join(',', items);

    protected abstract IEnumerable<Cell> Cells();

    /// <summary>Tables that follow from the stored ones.</summary>
    protected virtual Dictionary<string, Table> Derive(Dictionary<string, Table> tables) => [];

    /// <summary>What the tables say, in a few sentences.</summary>
    protected abstract IEnumerable<string> Findings(Dictionary<string, Table> tables);

    /// <summary>Solves one network here, to show it.</summary>
    protected abstract NetworkPicture Picture(Edition edition);

    protected abstract IEnumerable<Chart> Charts(Dictionary<string, Table> tables);

    private static void RunMissing(Cell[] cells, CellStore store, ITrialRunner runner, Invocation context)
    {
        Cell[] missing = Array.FindAll(cells, cell => !store.Holds(cell.Name));
        int done = cells.Length - missing.Length;
        if (done > 0)
            context.Screen.Note($"{done} of {cells.Length} parts were done before.");

        double[][][] outcomes = Array.ConvertAll(missing, cell => new double[cell.Trials.Count][]);
        int[] trialsLeft = Array.ConvertAll(missing, cell => cell.Trials.Count);
        runner.Run(Array.ConvertAll(missing, cell => cell.Trials), Collect);

        void Collect(int index, int trial, double[] outcome)
        {
            Cell cell = missing[index];
            outcomes[index][trial - cell.Trials.First] = outcome;
            if (Interlocked.Decrement(ref trialsLeft[index]) > 0)
                return;
            store.Write(cell.Name, [.. cell.Summarise(outcomes[index])]);
            outcomes[index] = [];
            context.Screen.Progress($"{Interlocked.Increment(ref done)} of {cells.Length}: {cell.Name}");
        }
    }

    private Dictionary<string, Table> ReadTables(Cell[] cells, CellStore store)
    {
        ILookup<string, Row> rows = cells.SelectMany(cell => store.Read(cell.Name)).ToLookup(row => row.Table);
        var tables = Tables.ToDictionary(table => table.Key, table => Table.Of(table.Value, rows[table.Key]));
        return Derive(tables).Concat(tables).ToDictionary();
    }
}
