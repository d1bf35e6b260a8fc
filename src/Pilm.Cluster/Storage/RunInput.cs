using System.Text;
using Pilm.Jobs;

namespace Pilm.Cluster.Storage;

/// <summary>
/// What a run was given. That is generation 0: a job, or files. A master stores the job that it reads from files under
/// its epoch, and changes the run's format to commit it.
/// </summary>
internal sealed class RunInput(RunStore store, RunRecord run)
{
    private const string Problems = "problems";

    public BlobKey Key => new(run.Id, BlobKey.Job, run.IsUnread ? 0 : NewestGeneration);

    public JobSize Size => JobSize.ExpectedOf(run.Format) ?? new JobSize(run.Format, store.Blobs.LengthOf(Key));

    private long NewestGeneration => store.Blobs.Generations(run.Id, BlobKey.Job).FirstOrDefault();

    public Stream Open() =>
        store.Blobs.Open(Key) ?? throw new InvalidDataException("The run's input is missing from the store.");

    /// <summary>Puts the job in the place of the files, and returns the run as it then stands.</summary>
    /// <exception cref="JobTooLargeException">It is larger than expected, and too large for every node.</exception>
    public RunRecord Replace(long epoch, Job job, RunSettings settings)
    {
        const string Sql = "UPDATE pilm_runs SET format = @2 WHERE id = @0 AND epoch = @1";
        var key = new BlobKey(run.Id, BlobKey.Job, epoch);
        store.Blobs.Write(key, job.Write);
        new RunService(store).CheckSize(new JobSize(job.Format, store.Blobs.LengthOf(key)), settings);
        if (store.Database.Execute(Sql, run.Id, epoch, job.Format) == 0)
            throw new StoreUnavailableException(RunTable.AnotherMaster);
        store.Blobs.DeleteBefore(run.Id, BlobKey.Job, epoch);
        return run with { Format = job.Format };
    }

    /// <summary>For a master whose predecessor may have died just after reading them.</summary>
    public void DeleteFiles()
    {
        if (Key.Generation is > 0 and long generation)
            store.Blobs.DeleteBefore(run.Id, BlobKey.Job, generation);
    }

    /// <summary>Ends the run, of which only the problems stay. Its name is then free for another.</summary>
    public void Refuse(long epoch, IEnumerable<string> problems)
    {
        const string Note = "Its input was refused. Attaching to the run shows why.";
        const string Sql = $"""
            UPDATE pilm_runs SET format = '{RunRecord.Refused}', state = @2, note = @3, waits_for = NULL
            WHERE id = @0 AND epoch = @1
            """;
        byte[] lines = Encoding.UTF8.GetBytes(string.Join('\n', problems));
        store.Blobs.Write(new BlobKey(run.Id, Problems, epoch), stream => stream.Write(lines));
        if (store.Database.Execute(Sql, run.Id, epoch, Names.Of(Status.Failed), Note) == 1)
            store.Blobs.DeleteBefore(run.Id, BlobKey.Job, long.MaxValue);
    }

    /// <summary>Empty unless it was refused.</summary>
    public string[] ReadProblems()
    {
        if (!run.IsRefused || store.Blobs.Open(new BlobKey(run.Id, Problems, run.Epoch)) is not { } stored)
            return [];
        using var reader = new StreamReader(stored);
        return reader.ReadToEnd().Split('\n');
    }
}
