using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Cli.Runs;

/// <summary>
/// A run on a cluster. The input is read and the results are written here, by the same code as for an embedded run.
/// </summary>
internal sealed class RemoteRun(ClusterClient client, int threads, Invocation context)
{
    /// <summary>
    /// Without a name, one is made from the input and the settings, so that submitting again finds the same run.
    /// </summary>
    public (RunKey Run, Job Job) Submit(SolveRequest request, string? name)
    {
        Task findingMaster = Task.Run(client.PreferMasterAsync);
        Job job = request.ReadJob(threads, context.Interrupted);
        using var measured = Fingerprinter.Of(job, request.Settings);
        name ??= $"run-{measured.ShortFingerprint}";
        findingMaster.GetAwaiter().GetResult();
        RunDetail? earlier = client.Find(name);
        if (earlier is null)
        {
            RunDetail submitted = client.Submit(name, job, measured.Length, request.Settings, request.Outputs.Write());
            context.Screen.Note($"Submitted the run {name}.");
            return (submitted.Key, job);
        }

        if (earlier.Fingerprint != measured.Fingerprint)
            throw new InputException(ClusterClient.NameTaken(name));
        context.Screen.Note($"The run {name} was submitted before, and is {earlier.Run.State}.");
        return (earlier.Key, job);
    }

    public string ResumeCommand(string name, string folder) =>
        $"pilm resume {name} {client.Arguments} --out {Screen.AsArgument(folder)}";

    /// <summary>Follows the run to its end, and writes its results.</summary>
    public int Attach(RunKey run, Job? job, RunFolder folder, ResultPlan plan)
    {
        try
        {
            Summary summary = context.Screen.WithProgress(() => FollowAndFetch(run, job, folder, plan));
            return summary.Show(context.Screen, $"{ResumeCommand(run.Name, folder.Path)} --continue");
        }
        catch (OperationCanceledException) when (context.Interrupted.IsCancellationRequested)
        {
            context.Screen.Note(
                $"The run goes on without this client. Attach again with: {ResumeCommand(run.Name, folder.Path)}"
            );
            return ExitCode.Failure;
        }
    }

    private Summary FollowAndFetch(RunKey run, Job? job, RunFolder folder, ResultPlan plan)
    {
        // A GIS file is refused before the wait, and not after it.
        if (job is null && GisFiles.AreAmong(plan.Outputs))
        {
            job = DownloadJob(run, client.Follow(run, after: int.MaxValue).Format);
            plan = plan.CheckedFor(job);
        }
        try
        {
            folder.MakeWayForRequest();
            if (plan.KeepsOthers)
                folder.MakeWayForResults(plan);
            else
                folder.MakeWayForRun();
            return Fetch(Follow(run, folder), job, folder, plan);
        }
        catch
        {
            // All that is new is safe on the cluster.
            folder.Undo();
            throw;
        }
    }

    private RunDetail Follow(RunKey run, RunFolder folder)
    {
        RunDetail detail = client.Follow(run, after: 0);
        var log = new IterationLog(folder, context.Screen);
        log.Restart(detail.Iterations);
        RunStatus? last = null;
        while (detail.Run.IsOpen)
        {
            if ((detail.Run.State, detail.Run.WaitsFor) != (last?.State, last?.WaitsFor))
                context.Screen.Progress(
                    $"the run {run.Name} is {detail.Run.State}{(detail.Run.Note is { } why ? $": {why}" : "")}"
                );
            if (detail.Run.Recoveries > last?.Recoveries)
                context.Screen.Progress($"the run recovered from iteration {detail.Run.ResumedFrom}");
            last = detail.Run;
            ClusterClient.PauseBetweenLooks(context.Interrupted);
            detail = client.Follow(run, after: log.Count);
            foreach (IterationRow row in detail.Iterations)
                log.Add(row);
        }
        return detail;
    }

    private Summary Fetch(RunDetail detail, Job? job, RunFolder folder, ResultPlan plan)
    {
        RunKey run = detail.Key;
        RunSettings settings = SettingsFormat.Read(detail.Settings);
        SolverState state = DownloadResult(run);
        job ??= DownloadJob(run, detail.Format);
        OutputChoice outputs = plan.Outputs;

        bool withPrecision = SolverRun.GetsPrecision(state, outputs.NeedsPrecision());
        JobAnalysis? analysis = null;
        if (job.NeedsAnalysis(settings, state, withPrecision))
            analysis = DownloadAnalysis() ?? AnalyseOnCluster() ?? AnalyseHere();

        context.Screen.Progress("writing the results");
        new IterationLog(folder, context.Screen).Restart(state.History);
        return ResultFiles.Write(folder, job, settings, new RunResult(state, analysis), plan, threads);

        JobAnalysis? DownloadAnalysis()
        {
            using Stream? stored = client.DownloadAnalysis(run);
            return job.TryReadAnalysis(stored) is { } found && found.Serves(state, withPrecision) ? found : null;
        }

        // The run was submitted for other outputs, or ended under an earlier release. One that was stopped would go on.
        JobAnalysis? AnalyseOnCluster()
        {
            bool ranOutWaiting = state.Status == Status.TimeLimit && state.Seconds < settings.TimeLimitSeconds;
            if (state.Status == Status.Cancelled || ranOutWaiting)
                return null;
            client.ChangeOutputs(run, outputs.Write());
            Follow(run, folder);
            return DownloadAnalysis();
        }

        // The last resort, for one that was stopped.
        JobAnalysis? AnalyseHere() =>
            new SolverRun(job, settings, new LocalHost(threads)).Analyse(state, withPrecision).Analysis;
    }

    private Job DownloadJob(RunKey run, string format)
    {
        using Stream input = client.DownloadInput(run);
        return InputSource.Catalog().ReadJob(format, input);
    }

    private SolverState DownloadResult(RunKey run)
    {
        try
        {
            using Stream result = client.DownloadResult(run);
            return CheckpointFormat.Decode(result);
        }
        catch (InputException noResult)
        {
            // A run without a result has failed, which is no mistake in this command's input.
            throw new IOException(noResult.Message, noResult);
        }
    }
}
