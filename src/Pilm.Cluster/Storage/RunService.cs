using System.Text.RegularExpressions;
using Pilm.Cluster.Wire;
using Pilm.Jobs;

namespace Pilm.Cluster.Storage;

/// <summary>A job, or files, on their way into the store.</summary>
/// <param name="Name">The user's name for the run.</param>
/// <param name="Format">Of the job, or <see cref="JobSize.AsFiles"/>.</param>
/// <param name="Settings">How to solve it.</param>
/// <param name="Outputs">What the submitter wants written.</param>
internal sealed record Submission(string Name, string Format, RunSettings Settings, string Outputs)
{
    /// <summary>What the submitter measured before sending, if it did.</summary>
    public string? Fingerprint { get; init; }

    public JobSize SizeAt(long length) => JobSize.ExpectedOf(Format) ?? new JobSize(Format, length);
}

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

    public const string ChangedInput = "The input has changed while it was sent. Submit it again.";

    // More would only wait for the database, and keep the members' announcements waiting with them.
    private const int ParallelWrites = 4;
    private const int ParallelLooks = 8;

    /// <summary>For calls that write or delete much.</summary>
    public StoreThreads Writes { get; } = new(store.Database.HasOneWriter ? 1 : ParallelWrites);

    /// <summary>For all other calls of those who must not block.</summary>
    public StoreThreads Looks { get; } = new(ParallelLooks);

    public static bool IsName(string name) => NameForm().IsMatch(name);

    /// <summary>For whoever follows a run, and finds another fingerprint under its name.</summary>
    public static string Replaced(string name) => $"The run {name} was removed, and a different job has its name now.";

    public static string NoResult(string name, string state, string? note) =>
        $"The run {name} is {state}, and has no result. {note}".TrimEnd();

    /// <summary>A job that only needs more nodes is not refused: it waits for them.</summary>
    /// <exception cref="JobTooLargeException">It is too large for every node.</exception>
    public void CheckSize(JobSize job, RunSettings settings)
    {
        var need = MemoryNeed.Of(job.Bytes, job.Format, settings, store.Catalog);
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
    /// IsSame says whether that was the same job with the same settings. A run that was refused takes no name.
    /// </summary>
    /// <param name="submission">What it is.</param>
    /// <param name="writeJob">Its stream blocks, so it writes through <see cref="Writes"/>.</param>
    public async Task<(RunRecord Run, bool IsSame)> SubmitAsync(Submission submission, Func<Stream, Task> writeJob)
    {
        var (name, format, settings, outputs) = submission;
        var job = new BlobKey(RunRecord.NewId(), BlobKey.Job);
        string fingerprint;
        try
        {
            fingerprint = await StoreJobAsync(job, submission, writeJob);
        }
        catch (Exception error) when (error is not StoreUnavailableException { IsLasting: false })
        {
            await Writes.RunAsync(() => store.Blobs.Discard(job));
            throw;
        }

        var run = new RunRecord(name, job.Run, format, fingerprint, SettingsFormat.Write(settings), outputs);
        return await Writes.RunAsync(() => Queue(run, job));
    }

    /// <summary>Says in the status what a run does besides iterating, unless it waits.</summary>
    public void NoteStep(string id, long epoch, string step)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET note = NULLIF(@2, '')
            WHERE id = @0 AND epoch = @1 AND waits_for IS NULL AND {RunTable.IsOpen}
            """;
        store.Database.Execute(Sql, id, epoch, step);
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

    private (RunRecord Run, bool IsSame) Queue(RunRecord run, BlobKey job)
    {
        while (!store.Runs.Add(run))
        {
            // The run that had the name may have been removed since.
            if (store.Runs.Find(run.Name) is not { } earlier || (earlier.IsRefused && store.Runs.Remove(earlier.Id)))
                continue;
            store.Blobs.Discard(job);
            bool isSame =
                earlier.Fingerprint == run.Fingerprint
                || (!run.IsUnread && earlier.Format == run.Format && RenewedFingerprint(earlier) == run.Fingerprint);
            return (earlier, isSame);
        }
        return (run, true);
    }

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
    private async Task<string> StoreJobAsync(BlobKey key, Submission submission, Func<Stream, Task> writeJob)
    {
        Stream blob = store.Blobs.Create(key);
        try
        {
            using var fingerprinter = new Fingerprinter(submission.Settings, blob);
            await writeJob(fingerprinter);
            await Writes.RunAsync(blob.Flush);
            await Looks.RunAsync(() => CheckWhole(key, submission, fingerprinter));
            return fingerprinter.Fingerprint;
        }
        finally
        {
            await Writes.RunAsync(blob.Dispose);
        }
    }

    private void CheckWhole(BlobKey key, Submission submission, Fingerprinter stored)
    {
        CheckSize(submission.SizeAt(stored.Length), submission.Settings);
        if (submission.Fingerprint is { } measured && measured != stored.Fingerprint)
            throw new InvalidDataException(ChangedInput);

        // An upload that paused for long, or under which the clock jumped, has been taken for a leftover.
        if (store.Blobs.LengthOf(key) != stored.Length)
            throw new StoreUnavailableException("A part of the upload was lost.");
    }
}
