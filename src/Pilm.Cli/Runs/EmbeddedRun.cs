using Pilm.Bundle;
using Pilm.Cli.Results;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;

namespace Pilm.Cli.Runs;

/// <summary>
/// A run in this process. Wherever it is killed, the folder holds enough to go on: first the request,
/// then the input in run.db, then checkpoints beside it.
/// </summary>
internal sealed class EmbeddedRun(RunFolder folder, int threads, Invocation context)
{
    // About 120,000 points, and a second or two. A smaller job would spend much of its time starting the actors.
    private const long MinBytesForActors = 24 << 20;

    // Whether the folder holds this run, and no longer an earlier one.
    private bool _hasBegun;

    // Only a resume reads a job back, and needs to know all kinds.
    private RunStore Store => field ??= new(Database.Sqlite(folder[RunFiles.Store]), new Catalog());

    public int Solve(SolveRequest request)
    {
        var plan = new ResultPlan(RunRecord.NewId(), request.Outputs, request.Input.IsBundle());
        folder.CheckRoom(plan.Files);

        // For a small input, all that follows takes as long as the reading.
        Task<Job> reading = Threads.Start(() => request.ReadJob(threads, context.Interrupted));
        try
        {
            using IEmbeddedRunner runner = StartRunner(request.Input.EstimateBytes());
            folder.MakeWayForRequest();
            AtomicFile.Write(folder[RunFiles.Request], request.Write);
            return Show(() => Begin(runner, request, reading, plan));
        }
        catch (Exception error) when (error is InputException || !_hasBegun)
        {
            folder.Undo();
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
            return Solve(request);
        }

        try
        {
            using IEmbeddedRunner runner = StartRunner(new FileInfo(folder[RunFiles.Store]).Length);
            return ResumeStored(runner, changeLimits, changeOutputs);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new IOException(
                $"{folder[RunFiles.Store]} is damaged: {error.Message.TrimEnd('.')}. "
                    + "Start again with pilm solve --overwrite.",
                error
            );
        }
    }

    private static bool IsDamage(Exception error) =>
        error is InvalidDataException or StoreUnavailableException { IsDamage: true };

    private static bool IsFailedWrite(Exception error) =>
        error is StoreUnavailableException { IsDamage: false } or IOException or UnauthorizedAccessException;

    private int ResumeStored(
        IEmbeddedRunner runner,
        Func<RunSettings, RunSettings> changeLimits,
        Func<OutputChoice, OutputChoice> changeOutputs
    )
    {
        Store.EnsureSchema();
        RunRecord stored = Store.Runs.Find(RunFolder.RunName) ?? throw new InvalidDataException("It holds no run.");
        RunSettings settings = changeLimits(SettingsFormat.Read(stored.Settings));
        Job job = new RunStore(Store.Database, InputSource.Catalog()).LoadJob(stored);
        if (job is NetworkJob { Network.MapCopy: { } map })
            MapSource.RequireUnchanged(map);
        ResultPlan plan = PlanResume(stored, job, changeOutputs).CheckedFor(job);
        folder.CheckRoom(plan.Files);

        // Writing a finished run's results again does not make it unfinished.
        RunRecord record = stored with
        {
            State = RunTraces.IsFinished(stored.State) ? stored.State : RunRecord.Running,
            Settings = SettingsFormat.Write(settings),
            Outputs = plan.Outputs.Write(),
        };
        var run = new FolderRun(record, settings, Store, Task.FromResult(job), folder, context);
        try
        {
            folder.MakeWayForResults(plan);
            Store.Runs.Update(record);
            return Show(() => Drive(runner, record, run, plan));
        }
        catch (Exception error) when (error is InputException || !run.HasAdvanced)
        {
            folder.Undo();
            if (error is InputException)
                Store.Runs.Update(record with { State = stored.State, Outputs = stored.Outputs });
            throw;
        }
    }

    private ResultPlan PlanResume(RunRecord run, Job job, Func<OutputChoice, OutputChoice> changeOutputs)
    {
        var earlier = new ResultPlan(run.Id, OutputChoice.Read(run.Outputs), job is BundleJob);
        ResultPlan asked = earlier with { Outputs = changeOutputs(earlier.Outputs) };
        Status? status = Names.Parse<Status>(run.State);

        // A release that kept no ledger left only the results of its last command, which the store describes.
        return folder.PlanResume(asked, status, earlier.Outputs, unlisted: earlier.SubjectIn(status));
    }

    // The actors start while the input is read.
    private IEmbeddedRunner StartRunner(long inputBytes) =>
        inputBytes < MinBytesForActors
            ? new DirectRunner(Store.Database, threads, EagerCollector.CollectIfWorthIt)
            : new EmbeddedSystem(Store.Database, threads, EagerCollector.CollectIfWorthIt);

    private int Show(Func<Summary> solve) =>
        context.Screen.WithProgress(solve).Conclusion.Show(context.Screen, folder.ResumeCommand);

    private Summary Begin(IEmbeddedRunner runner, SolveRequest request, Task<Job> reading, ResultPlan plan)
    {
        context.Screen.Progress($"reading {request.Input.Path}");

        // The master starts while the input is read, unless that would give up a run for an input that may be bad.
        if (folder.HoldsRun)
            reading.GetAwaiter().GetResult();
        folder.MakeWayForRun();
        _hasBegun = true;
        Store.EnsureSchema();

        string settings = SettingsFormat.Write(request.Settings);
        var record = new RunRecord(
            RunFolder.RunName,
            plan.Job,
            Format: "",
            Fingerprint: "",
            settings,
            request.Outputs.Write()
        );
        var run = new FolderRun(record, request.Settings, Store, reading, folder, context);
        return Drive(runner, record, run, plan);
    }

    private Summary Drive(IEmbeddedRunner runner, RunRecord record, FolderRun run, ResultPlan plan)
    {
        try
        {
            runner.Run(run);
            context.Screen.Progress("writing the results");
            EagerCollector.CollectEndedRuns();
            Summary summary = ResultFiles.Write(folder, run.LoadJob(), run.Settings, run.Result!, plan, threads);
            run.StoringAnalysis.GetAwaiter().GetResult();
            Store.Runs.Update(record with { State = Names.Of(summary.Status) });
            return summary;
        }
        catch (Exception error) when (!run.HasBadInput && IsFailedWrite(error))
        {
            throw new IOException(
                $"Writing to {folder.Path} failed: {error.Message.TrimEnd('.')}. "
                    + $"The checkpoints so far are kept; continue with {folder.ResumeCommand}",
                error
            );
        }
    }
}
