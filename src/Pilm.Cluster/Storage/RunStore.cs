using Pilm.Blocks;
using Pilm.Cluster.Actors;
using Pilm.Model;

namespace Pilm.Cluster.Storage;

/// <summary>All that runs keep in a database, apart from their checkpoints.</summary>
internal sealed class RunStore(Database database, Catalog catalog) : IShelf
{
    private const int ParallelWrites = 2;

    public Database Database { get; } = database;

    public RunTable Runs { get; } = new(database);

    public Blobs Blobs { get; } = new(database);

    public Job LoadJob(RunRecord run)
    {
        using Stream stream = Blobs.Open(new BlobKey(run.Id, BlobKey.Job))
            ?? throw new InvalidDataException("The run's input is missing from the store.");
        return catalog.ReadJob(run.Format, stream);
    }

    public void Put(string run, long team, IReadOnlyList<WorkerSpec> workers)
    {
        Blobs.DeleteBefore(run, BlobKey.Block, team);
        Threads.For(workers.Count, Database.IsPostgres ? ParallelWrites : 1, i =>
            Blobs.Write(new BlobKey(run, BlobKey.Block, team, i), workers[i].Write)
        );
    }

    public WorkerSpec? Take(string run, long team, int worker)
    {
        using Stream? stream = Blobs.Open(new BlobKey(run, BlobKey.Block, team, worker));
        return stream is null ? null : WorkerSpec.Read(stream, catalog);
    }
}
