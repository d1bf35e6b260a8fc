using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>What the actors of one process share.</summary>
internal sealed class NodeContext(IBlockStore blocks, int threads)
{
    private int _loadedWorkers;

    public IBlockStore Blocks { get; } = blocks;

    public int Threads { get; } = threads;

    /// <summary>Whether messages may leave the process, and so must fit into frames.</summary>
    public bool IsClustered { get; init; }

    /// <summary>Goes in front of a worker's error, to say where it happened.</summary>
    public string Label { get; init; } = "";

    /// <summary>Called where a run has just dropped large arrays. Only a process's owner should act on that.</summary>
    public Action? OnGarbage { get; init; }

    public int LoadedWorkers => _loadedWorkers;

    /// <summary>Whether the cluster's singleton lives here.</summary>
    public bool IsMaster { get; set; }

    public void WorkerLoaded() => Interlocked.Increment(ref _loadedWorkers);

    public void WorkerUnloaded() => Interlocked.Decrement(ref _loadedWorkers);

    /// <summary>The message itself, or its fragments if it would not fit into a frame.</summary>
    public IMessage[] Frame(IMessage message) => IsClustered ? Fragment.Split(message) : [message];
}
