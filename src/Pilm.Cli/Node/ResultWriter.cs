using Pilm.Cli.Folders;
using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks.Output;

namespace Pilm.Cli.Node;

/// <summary>Writes the files of a run that has ended into the store.</summary>
internal sealed class ResultWriter(NodeSettings node, RunStore store, RunRecord run)
{
    private readonly RunSettings _settings = SettingsFormat.Read(run.Settings);

    /// <summary>Why this node has no room, or null. Under any strategy, writing takes as much as a cut.</summary>
    public string? Shortage => ShortageOf("Writing the results", NeedOf(new RunSettings()).Master);

    public FileList Write(Job job, RunResult result, OutputChoice outputs)
    {
        if (NetworkFiles.AnalysesAgain(job, outputs))
            RequireRoomForStatistics();
        EagerCollector.CollectEndedRuns();
        using var scratch = new ScratchFolder();
        Draft folder = scratch.Files;
        Summary summary = ResultFiles.WriteAllButSummary(folder, job, _settings, result, outputs, node.Threads);
        AtomicFile.Write(folder[RunFiles.Summary], stream => summary.Write(stream, result.State.Seconds));
        IterationLog.WriteAll(folder[RunFiles.Iterations], result.State.History);
        return new StoredFiles(store.Blobs, run).Add(folder, outputs, summary.Conclusion);
    }

    /// <summary>From the store: for other outputs, or for a run whose master has written no files.</summary>
    public FilesAnswer WriteAgain(FilesWish wish)
    {
        using Stream? stored = new RunService(store).OpenResult(run);
        if (stored is null)
            return new FilesAnswer(FilesState.Failed) { Reason = RunService.NoResult(run.Name, run.State, run.Note) };
        SolverState state = CheckpointFormat.Decode(stored);
        Job job = store.LoadJob(run);
        OutputChoice outputs = wish.CheckedFor(job);

        bool withPrecision = SolverRun.GetsPrecision(state, outputs.NeedsPrecision());
        JobAnalysis? analysis = null;
        if (job.NeedsAnalysis(_settings, state, withPrecision))
        {
            analysis = store.LoadAnalysis(run.Id, job);
            if (analysis?.Serves(state, withPrecision) != true)
            {
                if (!wish.IsLastResort && !WouldGoOn(state))
                    return new FilesAnswer(FilesState.NeedsStatistics) { Outputs = outputs.Write() };
                analysis = AnalyseAlone(job, state, withPrecision);
            }
        }
        node.Log($"run {run.Name}: writing the results");
        return new FilesAnswer(FilesState.Ready) { List = Write(job, new RunResult(state, analysis), outputs) };
    }

    // If it were opened again for its statistics.
    private bool WouldGoOn(SolverState state) =>
        state.Status == Status.Cancelled
        || (state.Status == Status.TimeLimit && state.Seconds < _settings.TimeLimitSeconds);

    private JobAnalysis? AnalyseAlone(Job job, SolverState state, bool withPrecision)
    {
        RequireRoomForStatistics();
        return new SolverRun(job, _settings, new LocalHost(node.Threads)).Analyse(state, withPrecision).Analysis;
    }

    private void RequireRoomForStatistics()
    {
        MemoryNeed need = NeedOf(_settings);
        if (ShortageOf("Computing these statistics", need.Master + need.Workers) is { } shortage)
        {
            throw new IOException(
                $"{shortage} All nodes share that work if the run is continued to its end, "
                    + "and for relative.csv if it is submitted with that among its --outputs."
            );
        }
    }

    private MemoryNeed NeedOf(RunSettings settings)
    {
        var (format, bytes) = new RunInput(store, run).Size;
        return MemoryNeed.Of(bytes, format, settings, store.Catalog, withPrecision: true);
    }

    private string? ShortageOf(string work, long bytes) =>
        bytes <= node.MemoryBytes
            ? null
            : $"{work} needs about {MemoryNeed.Megabytes(bytes)} on one node, "
                + $"and {node.Listen} has {MemoryNeed.Megabytes(node.MemoryBytes)}.";
}
