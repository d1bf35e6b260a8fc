using Pilm.Api;
using Pilm.Cli.Results;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Networks.Output;

namespace Pilm.Cli.Runs;

/// <summary>
/// A run in this process. Wherever it is killed, the folder holds enough to go on: first the request,
/// then the input in run.db, then checkpoints beside it.
/// </summary>
internal sealed class EmbeddedRun(RunFolder folder, int threads, Invocation context)
{
    private readonly RunStore _store = new(Database.Sqlite(folder[RunFiles.Store]), InputSource.Catalog());

    public int Solve(SolveRequest request)
    {
        bool holdsEarlierRun = HoldsEarlierRun();
        try
        {
            return Start(request, holdsEarlierRun);
        }
        catch (InputException)
        {
            // A bad input leaves the folder as it was.
            if (!holdsEarlierRun)
                folder.DeleteRun();
            File.Delete(folder[RunFiles.Request]);
            throw;
        }
    }

    public int Resume(Func<RunSettings, RunSettings> changeLimits, Func<OutputChoice, OutputChoice> changeOutputs)
    {
        if (folder.Holds(RunFiles.Request))
        {
            var stored = SolveRequest.Read(folder[RunFiles.Request]);
            var request = stored with
            {
                Settings = changeLimits(stored.Settings),
                Outputs = changeOutputs(stored.Outputs),
            };
            context.Screen.Note("The run had no checkpoint yet, and starts again from its input.");
            return Start(request, HoldsEarlierRun());
        }

        using EmbeddedSystem system = StartSystem();
        _store.EnsureSchema();
        RunRecord record = _store.Runs.Find(RunFolder.RunName)
            ?? throw new InputException($"{folder[RunFiles.Store]} holds no run.");
        RunSettings settings = changeLimits(SettingsFormat.Read(record.Settings));
        OutputChoice outputs = changeOutputs(OutputChoice.Read(record.Outputs));
        Task<Job> job = Task.FromResult(GisFiles.Check(_store.LoadJob(record), outputs));
        record = record with
        {
            State = RunRecord.Running,
            Settings = SettingsFormat.Write(settings),
            Outputs = outputs.Write(),
        };
        _store.Runs.Update(record);

        var run = new FolderRun(record, _store, job, storeInput: null, folder, context);
        return Show(() => Drive(system, record, run));
    }

    private bool HoldsEarlierRun() => folder.Holds(RunFiles.Store, RunFiles.Iterations, RunFiles.Points);

    private EmbeddedSystem StartSystem() => new(_store.Database, threads, EagerCollector.CollectIfWorthIt);

    private int Show(Func<Summary> solve) =>
        context.Screen.WithProgress(solve).Show(context.Screen, folder.ResumeCommand);

    private int Start(SolveRequest request, bool holdsEarlierRun)
    {
        using EmbeddedSystem system = StartSystem();
        AtomicFile.Write(folder[RunFiles.Request], request.Write);
        return Show(() => Begin(system, request, holdsEarlierRun));
    }

    private Summary Begin(EmbeddedSystem system, SolveRequest request, bool holdsEarlierRun)
    {
        context.Screen.Progress($"reading {request.Input.Path}");
        Task<Job> reading = Threads.Start(() => request.ReadJob(threads));

        // The master starts while the input is read, unless that would give up a run for an input that may be bad.
        if (holdsEarlierRun)
        {
            reading.GetAwaiter().GetResult();
            folder.DeleteRun();
        }
        _store.EnsureSchema();

        string settings = SettingsFormat.Write(request.Settings);
        var record = new RunRecord(
            RunFolder.RunName,
            RunRecord.NewId(),
            Format: "",
            Fingerprint: "",
            settings,
            request.Outputs.Write()
        );
        var run = new FolderRun(record, _store, reading, job => StoreInput(record, job), folder, context);
        return Drive(system, record, run);
    }

    private void StoreInput(RunRecord record, Job job)
    {
        _store.Blobs.Write(new BlobKey(record.Id, BlobKey.Job), job.Write);
        _store.Runs.Add(record with { Format = job.Format });
        File.Delete(folder[RunFiles.Request]);
    }

    private Summary Drive(EmbeddedSystem system, RunRecord record, FolderRun run)
    {
        try
        {
            system.Run(run);
            context.Screen.Progress("writing the results");
            EagerCollector.CollectIfWorthIt();
            Summary summary = ResultFiles.Write(folder, run.LoadJob(), run.Settings, run.Result!, run.Outputs, threads);
            run.StoringAnalysis.GetAwaiter().GetResult();
            _store.Runs.Update(record with { State = Names.Of(summary.Status) });
            return summary;
        }
        catch (Exception error)
            when (!run.HasBadInput && error is StoreUnavailableException or IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Writing to {folder.Path} failed: {error.Message.TrimEnd('.')}. "
                    + $"The checkpoints so far are kept; continue with {folder.ResumeCommand}",
                error
            );
        }
    }
}
