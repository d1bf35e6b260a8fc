using Pilm.Distribution;
using Pilm.Jobs;

namespace Pilm.Cluster.Storage;

/// <summary>All that runs keep in a database.</summary>
internal sealed class RunStore(Database database, Catalog catalog) : IBlockStore
{
    // One block is encoded while the server writes another. SQLite takes one writer at a time.
    private const int ParallelPostgresWrites = 2;

    private readonly StoreGate _gate = new(database);

    public Database Database { get; } = database;

    public RunTable Runs { get; } = new(database);

    public Blobs Blobs { get; } = new(database);

    public Presence Presence { get; } = new(database);

    public Catalog Catalog { get; } = catalog;

    /// <summary>Makes or upgrades the tables, unless that has been done, and sees that the bulk is in reach.</summary>
    /// <exception cref="InputException">A later release has written the store.</exception>
    public void EnsureSchema() => _gate.Pass();

    /// <summary>For a node that has been out of its cluster: a later release may have upgraded the store.</summary>
    public void ForgetSchema() => _gate.ForgetSchema();

    public Job LoadJob(RunRecord run)
    {
        using Stream stream = new RunInput(this, run).Open();
        return Catalog.ReadJob(run.Format, stream);
    }

    /// <summary>Under the master's epoch, so that two masters never write to one value.</summary>
    public void SaveAnalysis(string run, long epoch, JobAnalysis analysis)
    {
        Blobs.DeleteBefore(run, BlobKey.Analysis, epoch);
        Blobs.Write(new BlobKey(run, BlobKey.Analysis, epoch), analysis.Write);
    }

    /// <summary>The newest, or null.</summary>
    public Stream? OpenAnalysis(string run) =>
        Blobs.Generations(run, BlobKey.Analysis) is [long newest, ..]
            ? Blobs.Open(new BlobKey(run, BlobKey.Analysis, newest))
            : null;

    /// <summary>Null too if its master died while storing it.</summary>
    public JobAnalysis? LoadAnalysis(string run, Job job)
    {
        using Stream? stream = OpenAnalysis(run);
        return job.TryReadAnalysis(stream);
    }

    public void SaveTeam(string run, long team, IReadOnlyList<IWorkerSpec> workers, IReadOnlyCollection<long> kept)
    {
        Blobs.DeleteBefore(run, BlobKey.Block, team, kept);
        Threads.For(workers.Count, Database.HasOneWriter ? 1 : ParallelPostgresWrites, Save);

        void Save(int worker)
        {
            var key = new BlobKey(run, BlobKey.Block, team, worker);
            Blobs.Write(key, stream => Catalog.Workers.WriteWorker(workers[worker], stream));
        }
    }

    public IWorkerSpec? LoadWorker(string run, long team, int worker)
    {
        using Stream? stream = Blobs.Open(new BlobKey(run, BlobKey.Block, team, worker));
        return stream is null ? null : Catalog.Workers.ReadWorker(stream, Catalog.Kinds);
    }
}
