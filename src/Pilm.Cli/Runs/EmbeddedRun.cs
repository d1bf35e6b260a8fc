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
    private readonly RunStore _store = new(Database.Sqlite(folder.StorePath), InputSource.Catalog());

    public int Solve(SolveRequest request, bool isResumed = false)
    {
        // An earlier run is given up only for an input that can be read. Otherwise the actors start while it is read.
        bool holdsEarlier = File.Exists(folder.StorePath) || File.Exists(folder["iterations.csv"]) || File.Exists(folder["points.csv"]);
        AtomicFile.Write(folder.RequestPath, request.Write);
        EmbeddedSystem? system = holdsEarlier ? null : new EmbeddedSystem(_store.Database, threads);
        try
        {
            Job job = context.Screen.WithProgress(() => Read(request));
            if (holdsEarlier) folder.DeleteRun();
            system ??= new EmbeddedSystem(_store.Database, threads);
            system.WaitForStore();

            var record = new RunRecord(RunFolder.RunName, RunRecord.NewId(), job.Format, "", SettingsFormat.Write(request.Settings), request.Outputs.Write());
            return Drive(system, record, job, request.Settings, request.Outputs, () =>
            {
                _store.Blobs.Write(new BlobKey(record.Id, BlobKey.Job), job.Write);
                _store.Runs.Add(record);
                File.Delete(folder.RequestPath);
            });
        }
        catch (InputException) when (!isResumed)
        {
            system?.Dispose();
            system = null;
            if (!holdsEarlier) folder.DeleteRun();
            File.Delete(folder.RequestPath);
            throw;
        }
        finally
        {
            system?.Dispose();
        }
    }

    public int Resume(Func<RunSettings, RunSettings> changeLimits, Func<OutputChoice, OutputChoice> changeOutputs)
    {
        if (File.Exists(folder.RequestPath))
        {
            var request = SolveRequest.Read(folder.RequestPath);
            context.Screen.Note("The run had no checkpoint yet, and starts again from its input.");
            return Solve(request with { Settings = changeLimits(request.Settings), Outputs = changeOutputs(request.Outputs) }, isResumed: true);
        }

        using var system = new EmbeddedSystem(_store.Database, threads);
        system.WaitForStore();
        RunRecord record = _store.Runs.Find(RunFolder.RunName) ?? throw new InputException($"{folder.StorePath} holds no run.");
        var (settings, outputs) = (changeLimits(SettingsFormat.Read(record.Settings)), changeOutputs(OutputChoice.Read(record.Outputs)));
        Job job = _store.LoadJob(record);
        _store.Runs.Update(record = record with { State = RunRecord.Running, Settings = SettingsFormat.Write(settings), Outputs = outputs.Write() });
        return Drive(system, record, job, settings, outputs, () => { });
    }

    private Job Read(SolveRequest request)
    {
        context.Screen.Progress($"reading {request.Input.Path}");
        return request.Input.Read(request.Settings);
    }

    private int Drive(EmbeddedSystem system, RunRecord record, Job job, RunSettings settings, OutputChoice outputs, Action storeInput)
    {
        try
        {
            var run = new Observed(record.Id, settings, job, storeInput, folder, context);
            Summary summary = context.Screen.WithProgress(() =>
            {
                system.Run(run);
                context.Screen.Progress("writing the results");
                return ResultFiles.Write(folder, job, settings, run.Last!, outputs);
            });
            _store.Runs.Update(record with { State = Names.Of(summary.Status) });
            return summary.Show(context.Screen, folder.ResumeCommand);
        }
        catch (Exception error) when (error is StoreUnavailableException or IOException or UnauthorizedAccessException)
        {
            throw new IOException($"Writing to {folder.Path} failed: {error.Message.TrimEnd('.')}. The checkpoints so far are kept; continue with {folder.ResumeCommand}", error);
        }
    }

    // The input is stored while the blocks are cut, and the first checkpoint waits for it.
    private sealed class Observed(string id, RunSettings settings, Job job, Action storeInput, RunFolder folder, Invocation context) : IRun
    {
        private readonly IterationLog _log = new(folder, context.Screen);
        private Task _storingInput = Task.CompletedTask;

        public string Id => id;

        public RunSettings Settings => settings;

        public bool IsCancelled => context.Interrupted.IsCancellationRequested;

        public SolverState? Last { get; private set; }

        public Job LoadJob() => job;

        public void TookOver(long epoch, SolverState? checkpoint)
        {
            if (checkpoint is not null) context.Screen.Progress($"resuming after iteration {checkpoint.Iteration}");
            folder.DeleteResults();
            _log.Restart(checkpoint?.History ?? []);
            _storingInput = Task.Run(storeInput);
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
