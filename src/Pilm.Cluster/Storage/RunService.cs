using System.Text.RegularExpressions;
using Pilm.Api;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>Takes in runs and hands out their results. Any node can, since all of it goes through the store.</summary>
internal sealed partial class RunService(RunStore store)
{
    public const string NameRule =
        "1 to 100 letters, digits, dots, dashes or underscores, starting with a letter or a digit";

    public static bool IsName(string name) => NameForm().IsMatch(name);

    /// <summary>
    /// Stores a job and queues it. If the name is taken, nothing changes: the run that has it is returned, and
    /// IsSame says whether that was the same job with the same settings.
    /// </summary>
    public async Task<(RunRecord Run, bool IsSame)> SubmitAsync(
        string name,
        string format,
        RunSettings settings,
        string outputs,
        Func<Stream, Task> writeJob,
        NextReader reader = NextReader.Unknown
    )
    {
        string id = RunRecord.NewId();
        RunRecord run;
        try
        {
            using Stream blob = store.Blobs.Create(new BlobKey(id, BlobKey.Job), reader);
            using var fingerprinter = new Fingerprinter(settings, blob);
            await writeJob(fingerprinter);
            blob.Flush();
            run = new RunRecord(name, id, format, fingerprinter.Fingerprint, SettingsFormat.Write(settings), outputs);
        }
        catch (Exception error) when (error is not StoreUnavailableException)
        {
            DeleteJob(id);
            throw;
        }

        while (!store.Runs.Add(run))
        {
            // The run that had the name may have been removed since.
            if (store.Runs.Find(name) is not { } earlier)
                continue;
            DeleteJob(id);
            return (earlier, earlier.Fingerprint == run.Fingerprint);
        }
        return (run, true);
    }

    /// <summary>The last state, as a checkpoint. Null while the run is open, or if it ended without one.</summary>
    public Stream? OpenResult(RunRecord run) =>
        run.IsOpen ? null : store.Blobs.Open(new BlobKey(run.Id, BlobKey.Result, run.Epoch));

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}\z")]
    private static partial Regex NameForm();

    // A job has only generation 0.
    private void DeleteJob(string id) => store.Blobs.DeleteBefore(id, BlobKey.Job, generation: 1);
}
