using Pilm.Cli.Results;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Output;

namespace Pilm.Cli.Runs;

/// <summary>
/// A run in this process. Wherever it is killed, the folder holds enough to go on: first the request,
/// then the input in run.db, then checkpoints beside it.
/// </summary>
internal sealed class EmbeddedRun(RunFolder folder, int threads, Invocation context)
{
    private readonly RunStore _store = new(Database.Sqlite(folder[RunFiles.Store]), InputSource.Catalog());

    public int Solve(SolveRequest request, bool isResumed = false)
    {
        bool holdsEarlier = folder.Holds(RunFiles.Store, RunFiles.Iterations, RunFiles.Points);
        try
        {
            using var system = new EmbeddedSystem(_store.Database, threads);
            AtomicFile.Write(folder[RunFiles.Request], request.Write);
            return context
                .Screen.WithProgress(() => Begin(system, request, holdsEarlier))
                .Show(context.Screen, folder.ResumeCommand);
        }
        catch (InputException) when (!isResumed)
        {
            if (!holdsEarlier)
                folder.DeleteRun();
            File.Delete(folder[RunFiles.Request]);
            throw;
        }
    }

    public int Resume(Func<RunSettings, RunSettings> changeLimits, Func<OutputChoice, OutputChoice> changeOutputs)
    {
        if (folder.Holds(RunFiles.Request))
        {
            var request = SolveRequest.Read(folder[RunFiles.Request]);
            context.Screen.Note("The run had no checkpoint yet, and starts again from its input.");
            return Solve(
                request with
                {
                    Settings = changeLimits(request.Settings),
                    Outputs = changeOutputs(request.Outputs),
                },
                isResumed: true
            );
        }

        using var system = new EmbeddedSystem(_store.Database, threads);
        Schema.Ensure(_store.Database);
        RunRecord record = _store.Runs.Find(RunFolder.RunName)
            ?? throw new InputException($"{folder[RunFiles.Store]} holds no run.");
        var (settings, outputs) = (
            changeLimits(SettingsFormat.Read(record.Settings)),
            changeOutputs(OutputChoice.Read(record.Outputs))
        );
        Task<Job> job = Task.FromResult(_store.LoadJob(record));
        _store.Runs.Update(
            record = record with
            {
                State = RunRecord.Running,
                Settings = SettingsFormat.Write(settings),
                Outputs = outputs.Write(),
            }
        );
        return context
            .Screen.WithProgress(() => Drive(system, record, job, settings, outputs, _ => { }))
            .Show(context.Screen, folder.ResumeCommand);
    }

    // The master takes the run over while the input is read, unless that would give up an earlier run for an input that may be bad.
    private Summary Begin(EmbeddedSystem system, SolveRequest request, bool holdsEarlier)
    {
        context.Screen.Progress($"reading {request.Input.Path}");
        Task<Job> reading = Task.Factory.StartNew(
            () => request.Input.Read(request.Settings),
            TaskCreationOptions.LongRunning
        );
        if (holdsEarlier)
        {
            reading.GetAwaiter().GetResult();
            folder.DeleteRun();
        }
        Schema.Ensure(_store.Database);

        var record = new RunRecord(
            RunFolder.RunName,
            RunRecord.NewId(),
            "",
            "",
            SettingsFormat.Write(request.Settings),
            request.Outputs.Write()
        );
        return Drive(system, record, reading, request.Settings, request.Outputs, job =>
        {
            _store.Blobs.Write(new BlobKey(record.Id, BlobKey.Job), job.Write);
            _store.Runs.Add(record with { Format = job.Format });
            File.Delete(folder[RunFiles.Request]);
        });
    }

    private Summary Drive(
        EmbeddedSystem system,
        RunRecord record,
        Task<Job> job,
        RunSettings settings,
        OutputChoice outputs,
        Action<Job> storeInput
    )
    {
        try
        {
            var run = new Observed(record.Id, settings, job, storeInput, folder, context);
            system.Run(run);
            context.Screen.Progress("writing the results");
            Summary summary = ResultFiles.Write(folder, run.LoadJob(), settings, run.Last!, outputs);
            _store.Runs.Update(record with { State = Names.Of(summary.Status) });
            return summary;
        }
        catch (Exception error)
            when (!job.IsFaulted && error is StoreUnavailableException or IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Writing to {folder.Path} failed: {error.Message.TrimEnd('.')}. The checkpoints so far are kept; continue with {folder.ResumeCommand}",
                error
            );
        }
    }

    // The input is stored while the blocks are cut, and the first checkpoint waits for it.
    private sealed class Observed(
        string id,
        RunSettings settings,
        Task<Job> job,
        Action<Job> storeInput,
        RunFolder folder,
        Invocation context
    ) : IRun
    {
        private readonly IterationLog _log = new(folder, context.Screen);
        private Task _storingInput = Task.CompletedTask;

        public string Id => id;

        public RunSettings Settings => settings;

        public bool IsCancelled => context.Interrupted.IsCancellationRequested;

        public SolverState? Last { get; private set; }

        public Job LoadJob() => job.GetAwaiter().GetResult();

        public void TookOver(long epoch, SolverState? checkpoint)
        {
            Job input = LoadJob();
            if (checkpoint is not null)
                context.Screen.Progress($"resuming after iteration {checkpoint.Iteration}");
            folder.DeleteResults();
            _log.Restart(checkpoint?.History ?? []);
            _storingInput = Task.Run(() => storeInput(input));
        }

        public void Computed(SolverState state) => _storingInput.GetAwaiter().GetResult();

        public void Stored(SolverState state) => _log.Add(state.History[^1]);

        public void Finished(SolverState state)
        {
            _storingInput.GetAwaiter().GetResult();
            Last = state;
        }
    }
}
