using System.Text.RegularExpressions;
using Pilm.Cluster.Wire;
using Pilm.Jobs;

namespace Pilm.Cluster.Storage;

/// <summary>A job on its way into the store.</summary>
/// <param name="Name">The user's name for the run.</param>
/// <param name="Format">Of the job.</param>
/// <param name="Settings">How to solve it.</param>
/// <param name="Outputs">What the submitter wants written.</param>
internal sealed record Submission(string Name, string Format, RunSettings Settings, string Outputs);

/// <summary>No node could be the master of this job.</summary>
internal sealed class JobTooLargeException(string message) : Exception(message);

/// <summary>
/// Takes in runs, stops them and hands out their results. Any node can, with or without a master, since all of it goes
/// through the store.
/// </summary>
internal sealed partial class RunService(RunStore store)
{
    public const string NameRule =
        "1 to 100 letters, digits, dots, dashes or underscores, starting with a letter or a digit";

    public static bool IsName(string name) => NameForm().IsMatch(name);

    /// <summary>For whoever follows a run, and finds another fingerprint under its name.</summary>
    public static string Replaced(string name) => $"The run {name} was removed, and a different job has its name now.";

    /// <summary>A job that only needs more nodes is not refused: it waits for them.</summary>
    /// <exception cref="JobTooLargeException">It is too large for every node.</exception>
    public void CheckSize(Submission submission, long jobBytes)
    {
        var need = MemoryNeed.Of(jobBytes, submission.Format, submission.Settings, store.Catalog);
        long? largest = store.Presence.Members().Max(member => (long?)member.Says.Memory);
        if (largest > 0 && need.Master > largest)
        {
            throw new JobTooLargeException(
                $"The job needs about {MemoryNeed.Megabytes(need.Master)} on the master's node, "
                    + $"and the largest node has {MemoryNeed.Megabytes(largest.Value)}."
            );
        }
    }

    /// <summary>
    /// Stores a job and queues it. If the name is taken, nothing changes: the run that has it is returned, and
    /// IsSame says whether that was the same job with the same settings.
    /// </summary>
    public async Task<(RunRecord Run, bool IsSame)> SubmitAsync(
        Submission submission,
        Func<Stream, Task> writeJob,
        NextReader reader = NextReader.Unknown
    )
    {
        var (name, format, settings, outputs) = submission;
        string id = RunRecord.NewId();
        var job = new BlobKey(id, BlobKey.Job);
        string fingerprint;
        try
        {
            fingerprint = await StoreJobAsync(job, submission, writeJob, reader);
        }
        catch (Exception error) when (error is not StoreUnavailableException { IsLasting: false })
        {
            store.Blobs.Discard(job);
            throw;
        }

        var run = new RunRecord(name, id, format, fingerprint, SettingsFormat.Write(settings), outputs);
        while (!store.Runs.Add(run))
        {
            // The run that had the name may have been removed since.
            if (store.Runs.Find(name) is not { } earlier)
                continue;
            store.Blobs.Discard(job);
            return (earlier, earlier.Fingerprint == fingerprint || RenewedFingerprint(earlier) == fingerprint);
        }
        return (run, true);
    }

    /// <summary>A run at work is asked to stop after its iteration. One that only waits ends at once.</summary>
    public void Cancel(RunRecord run)
    {
        if (!run.IsOpen)
            return;
        store.Runs.RequestCancel(run.Id);
        Wait? wait = run.WaitAmong(store.Presence.HasMaster());
        if (wait is not null || run.State == RunRecord.Queued)
            Stop(run, Status.Cancelled, wait);
    }

    /// <summary>Ends a run without its master, which stops when it finds out. False if it had ended.</summary>
    public bool Stop(RunRecord run, Status status, Wait? wait)
    {
        string when =
            run.Iteration == 0 ? "before its first checkpoint" : $"at its checkpoint of iteration {run.Iteration}";
        string note = $"It was stopped {when}. {wait?.Reason}".TrimEnd();
        return store.Runs.End(run.Id, epoch: long.MaxValue, Names.Of(status), note);
    }

    /// <summary>The last state, as a checkpoint. Null while the run is open, or if it ended without one.</summary>
    public Stream? OpenResult(RunRecord run)
    {
        if (run.IsOpen)
            return null;
        if (run.StoppedAs is not Status status)
            return store.Blobs.Open(new BlobKey(run.Id, BlobKey.Result, run.Epoch));
        var checkpoints = new Checkpoints(store.Database, run.Id);
        if (checkpoints.NewestPointer() is not { } pointer || checkpoints.Load(pointer)?.State is not { } last)
            return null;
        return CheckpointFormat.Encode(last.Status == Status.Running ? last with { Status = status } : last);
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}\z")]
    private static partial Regex NameForm();

    // An earlier release may have stored the same job in an earlier format.
    private string? RenewedFingerprint(RunRecord run)
    {
        try
        {
            using var renewed = Fingerprinter.Of(store.LoadJob(run), SettingsFormat.Read(run.Settings));
            return renewed.Fingerprint;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    // Returns the fingerprint.
    private async Task<string> StoreJobAsync(
        BlobKey key,
        Submission submission,
        Func<Stream, Task> writeJob,
        NextReader reader
    )
    {
        using Stream blob = store.Blobs.Create(key, reader);
        using var fingerprinter = new Fingerprinter(submission.Settings, blob);
        await writeJob(fingerprinter);
        blob.Flush();
        CheckSize(submission, fingerprinter.Length);

        // An upload that paused for long, or under which the clock jumped, has been taken for a leftover.
        if (store.Blobs.LengthOf(key) != fingerprinter.Length)
            throw new StoreUnavailableException("A part of the upload was lost.");
        return fingerprinter.Fingerprint;
    }
}
