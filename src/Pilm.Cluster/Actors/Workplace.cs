using Pilm.Blocks;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Cluster.Actors;

/// <summary>Where a master leaves blocks for its workers to load.</summary>
internal interface IShelf
{
    /// <summary>Replaces the run's earlier teams.</summary>
    void Put(string run, long team, IReadOnlyList<WorkerSpec> workers);

    /// <summary>Null if the team has been replaced.</summary>
    WorkerSpec? Take(string run, long team, int worker);
}

/// <summary>What the actors of one process share.</summary>
internal sealed class Workplace(IShelf shelf, int threads)
{
    private int _loadedWorkers;

    public IShelf Shelf { get; } = shelf;

    public int Threads { get; } = threads;

    /// <summary>Goes in front of a worker's error, to say where it happened.</summary>
    public string Label { get; init; } = "";

    public int LoadedWorkers => _loadedWorkers;

    /// <summary>Whether the cluster's singleton lives here.</summary>
    public bool IsMaster { get; set; }

    public void CountWorkers(int change) => Interlocked.Add(ref _loadedWorkers, change);
}

/// <summary>One run, as its master sees it. The calls may block, and are made off the actors' threads.</summary>
internal interface IRun
{
    string Id { get; }

    RunSettings Settings { get; }

    bool IsCancelled { get; }

    Job LoadJob();

    /// <summary>A master now owns the run, and starts from this checkpoint or from the beginning.</summary>
    void TookOver(long epoch, SolverState? checkpoint);

    /// <summary>An iteration has been computed; its checkpoint may yet be lost.</summary>
    void Computed(SolverState state);

    /// <summary>This state's checkpoint is safe in the store.</summary>
    void Stored(SolverState state);

    void Finished(SolverState state);
}

/// <summary>A master's last word to its parent. Without an error the run is finished.</summary>
internal sealed record RunEnded(string Run, Exception? Error);

/// <summary>The store cannot be used at the moment, or another master has the run. Trying again later is safe.</summary>
internal sealed class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>A worker met an error that another attempt would meet again.</summary>
internal sealed class WorkerFailedException(string message) : Exception(message);
