using Pilm.Cli.Folders;
using Pilm.Experiments.Pages;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;
using Pilm.Networks.Output;

namespace Pilm.Cli.Experiments;

/// <summary>Runs an experiment into its folder, and goes on where it was interrupted.</summary>
internal sealed class ExperimentRun(Experiment experiment, OwnedFolder folder, ITrialRunner runner, Invocation context)
{
    public int Run(Edition wanted)
    {
        folder.CheckRoom([.. experiment.Tables.Keys.Select(name => $"{name}.csv"), ExperimentFolder.Page]);
        var store = new CellStore(folder);
        Edition edition = store.Claim($"{experiment.Title}: {experiment.Design}", wanted);
        if (edition != wanted)
        {
            context.Screen.Note(
                "An earlier release began this experiment, so IGN, the clique tree's start and the paper's cut stay "
                    + "as they were then. Choose another folder for today's."
            );
        }
        Cell[] cells =
        [
            .. experiment.Cells().Select(cell => cell with { Trials = cell.Trials with { Edition = edition } }),
        ];
        try
        {
            RunMissing(cells, store);
        }
        catch (OperationCanceledException) when (context.Interrupted.IsCancellationRequested)
        {
            context.Screen.Note("Interrupted. The same command goes on from here.");
            return ExitCode.StoppedShort;
        }

        Dictionary<string, Table> tables = experiment.Tabulate(cells.SelectMany(cell => store.Read(cell.Name)));
        Draft draft = folder.NewDraft();
        foreach (var (name, table) in tables)
            AtomicFile.WriteCsv(draft[$"{name}.csv"], table.Write);
        string design = CellStore.Describe(experiment.Design, edition);
        ExperimentPage page = experiment.PageOf(tables, design, edition);
        AtomicFile.Write(draft[ExperimentFolder.Page], page.Write);
        folder.Publish(last: ExperimentFolder.Page);

        Array.ForEach(page.Findings, context.Screen.Note);
        string files = string.Join(", ", tables.Keys.Select(name => $"{name}.csv"));
        context.Screen.Note($"Wrote {files} and {ExperimentFolder.Page} to {folder.Path}.");
        return ExitCode.Success;
    }

    private void RunMissing(Cell[] cells, CellStore store)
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
}
