using Pilm.Cli.Folders;
using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Storage;
using Pilm.Continuation;
using Pilm.Networks.Output;

namespace Pilm.Cli.Runs;

/// <summary>A run on a cluster. The nodes read and write, and this process only streams files up and down.</summary>
internal sealed class RemoteRun(ClusterClient client, Invocation context)
{
    // Null for a run that this command has only attached to.
    private Upload? _upload;
    private RunStatus? _shown;

    /// <summary>
    /// Without a name, one is made from the input and the settings, so that submitting again finds the same run.
    /// </summary>
    public RunKey Submit(SolveRequest request, string? name)
    {
        Task findingMaster = Task.Run(client.PreferMasterAsync);
        _upload = new Upload(request.Input);
        using var measured = Fingerprinter.Of(_upload.Write, request.Settings);
        var run = new RunKey(name ?? $"run-{measured.ShortFingerprint}", measured.Fingerprint);
        findingMaster.GetAwaiter().GetResult();
        if (client.Find(run.Name) is { IsRefused: false } earlier)
        {
            if (earlier.Key != run)
                throw new InputException(ClusterClient.NameTaken(run.Name));
            context.Screen.Note($"The run {run.Name} was submitted before, and is {earlier.Run.State}.");
            return run;
        }

        var submission = new Submission(run.Name, _upload.Expected.AsFiles, request.Settings, request.Outputs.Write())
        {
            Fingerprint = run.Fingerprint,
        };
        var progress = new TransferProgress(context.Screen, "sending the input", measured.Length);
        context.Screen.WithProgress(() => client.Submit(submission, _upload.Write, measured.Length, progress.Report));
        context.Screen.Note($"Submitted the run {run.Name}.");
        return run;
    }

    public string ResumeCommand(string name, string folder) =>
        $"pilm resume {name} {client.Arguments} --out {Screen.AsArgument(folder)}";

    /// <summary>Stays until the input has been checked, unless the run must wait for that.</summary>
    public void Detach(RunKey run)
    {
        RunDetail detail = context.Screen.WithProgress(() => AwaitReading(run, status => status.WaitsFor is null));
        if (detail.IsUnread)
            context.Screen.Note("Its input will be checked once the run begins.");
    }

    /// <summary>Follows the run to its end, and fetches its results.</summary>
    public int Attach(RunKey run, RunFolder folder, ResultPlan plan)
    {
        try
        {
            Conclusion conclusion = context.Screen.WithProgress(() => FollowAndFetch(run, folder, plan));
            return conclusion.Show(context.Screen, $"{ResumeCommand(run.Name, folder.Path)} --continue");
        }
        catch (OperationCanceledException) when (context.Interrupted.IsCancellationRequested)
        {
            context.Screen.Note(
                $"The run goes on without this client. Attach again with: {ResumeCommand(run.Name, folder.Path)}"
            );
            return ExitCode.Failure;
        }
    }

    private RunDetail AwaitReading(RunKey run, Predicate<RunStatus> stays)
    {
        RunDetail detail = client.Follow(run, after: int.MaxValue);
        while (detail is { IsUnread: true, Run.IsOpen: true } && stays(detail.Run))
        {
            Show(detail.Run);
            ClusterClient.PauseBetweenLooks(context.Interrupted);
            detail = client.Follow(run, after: int.MaxValue);
        }
        if (detail.IsRefused)
            throw RefusalOf(run);
        if (detail is { IsUnread: true, Run: { IsOpen: false } ended })
            throw new IOException(RunService.NoResult(ended.Name, ended.State, ended.Note));
        return detail;
    }

    private InputException RefusalOf(RunKey run)
    {
        string[] problems = client.Problems(run);
        if (_upload is null)
            return new InputException(Array.ConvertAll(problems, Upload.WithoutFolders));
        client.TryRemove(run);
        return new InputException(Array.ConvertAll(problems, _upload.AsTyped));
    }

    private Conclusion FollowAndFetch(RunKey run, RunFolder folder, ResultPlan plan)
    {
        // No earlier result gives way to an input that may be bad.
        AwaitReading(run, _ => true);
        try
        {
            folder.MakeWayForRequest();
            if (plan.KeepsOthers)
                folder.MakeWayForResults(plan);
            else
                folder.MakeWayForRun();
            Follow(run, folder);
            return Fetch(run, folder, plan);
        }
        catch
        {
            // All that is new is safe on the cluster.
            folder.Undo();
            throw;
        }
    }

    private void Follow(RunKey run, RunFolder folder)
    {
        RunDetail detail = client.Follow(run, after: 0);
        var log = new IterationLog(folder, context.Screen);
        log.Restart(detail.Iterations);
        while (detail.Run.IsOpen)
        {
            Show(detail.Run);
            ClusterClient.PauseBetweenLooks(context.Interrupted);
            detail = client.Follow(run, after: log.Count);
            foreach (IterationRow row in detail.Iterations)
                log.Add(row);
        }
    }

    // The note of a wait may change with every look, and that of a step does not.
    private void Show(RunStatus run)
    {
        if ((run.State, run.WaitsFor ?? run.Note) != (_shown?.State, _shown?.WaitsFor ?? _shown?.Note))
            context.Screen.Progress($"the run {run.Name} is {run.State}{(run.Note is { } why ? $": {why}" : "")}");
        if (run.Recoveries > _shown?.Recoveries)
            context.Screen.Progress($"the run recovered from iteration {run.ResumedFrom}");
        _shown = run;
    }

    private Conclusion Fetch(RunKey run, RunFolder folder, ResultPlan plan)
    {
        var wish = new FilesWish(plan.Outputs, Optional: plan.Renewed);
        FilesState? last = null;
        while (true)
        {
            FilesAnswer answer = client.AskForFiles(run, wish);
            switch (answer.State)
            {
                case FilesState.Ready when TryDownload(run, answer.List!, folder.NewDraft()):
                    return Publish(answer.List!.Conclusion, folder, plan);
                case FilesState.Failed:
                    throw new IOException(answer.Reason);
                case FilesState.NeedsStatistics:
                    client.ChangeOutputs(run, answer.Outputs!);
                    wish = new FilesWish(OutputChoice.Read(answer.Outputs!), Optional: []) { IsLastResort = true };
                    break;
                case FilesState.Open:
                    Follow(run, folder);
                    break;
                case FilesState.Writing when last != answer.State:
                    context.Screen.Progress("a node writes the results");
                    break;
                default:
                    ClusterClient.PauseBetweenLooks(context.Interrupted);
                    break;
            }
            last = answer.State;
        }
    }

    // False if the files have given way to others meanwhile.
    private bool TryDownload(RunKey run, FileList list, Draft draft)
    {
        if (list.Files.Any(file => !RunFiles.OfCluster.Contains(file.Name)))
            throw new IOException("The cluster has written a file that this release does not know. Use its release.");
        Array.ForEach(RunFiles.OfCluster, name => File.Delete(draft[name]));
        var progress = new TransferProgress(context.Screen, "fetching the results", list.Files.Sum(file => file.Bytes));
        long done = 0;
        foreach (ResultFile file in list.Files)
        {
            if (!client.TrySave(run, list.Edition, file, draft[file.Name], bytes => progress.Report(done + bytes)))
                return false;
            done += file.Bytes;
        }
        return true;
    }

    private static Conclusion Publish(Conclusion ofNode, RunFolder folder, ResultPlan plan)
    {
        Draft draft = folder.NewDraft();
        Conclusion conclusion = ofNode with { Warnings = [.. ofNode.Warnings, .. folder.Warnings] };
        AtomicFile.Write(draft[RunFiles.Summary], amended =>
        {
            using Stream stored = File.OpenRead(draft[RunFiles.Summary]);
            Summary.Amend(stored, amended, conclusion);
        });
        File.Move(draft[RunFiles.Iterations], folder[RunFiles.Iterations], overwrite: true);
        folder.Publish(plan.SubjectIn(conclusion.Status));
        return conclusion;
    }
}
