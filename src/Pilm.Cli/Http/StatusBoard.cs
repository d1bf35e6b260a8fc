using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Http;

/// <summary>Keeps the runs as last seen, so that a node can say what is waiting while the store is away.</summary>
internal sealed class StatusBoard(ClusterNode node)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    // A status request must be answered even while the store hangs.
    private static readonly TimeSpan StoreTimeout = 2 * Interval;

    private volatile List<RunRecord> _runs = [];

    public bool IsStoreUp { get; private set; }

    public async Task WatchAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            await RefreshAsync();
            await Task.Delay(Interval, CancellationToken.None);
        }
    }

    public async Task<ClusterStatus> ReadAsync()
    {
        Task<NodeStatus[]> members = node.Actors?.MembersAsync() ?? Task.FromResult<NodeStatus[]>([]);
        bool isStoreUp = await RefreshAsync();
        RunStatus[] runs = [.. _runs.Select(run => isStoreUp ? RunStatus.Of(run) : WhileStoreIsAway(run))];
        NodeStatus[] nodes = await members;
        if (nodes.Length == 0)
            nodes = [new NodeStatus(node.Settings.Listen.ToString(), "joining", Master: false, Blocks: 0)];
        return new ClusterStatus(nodes, runs, isStoreUp ? ClusterStatus.StoreUp : ClusterStatus.StoreAway);
    }

    private static RunStatus WhileStoreIsAway(RunRecord run)
    {
        var lastSeen = RunStatus.Of(run);
        return run.IsOpen ? lastSeen with { State = RunStatus.Waiting, Note = "The store is away." } : lastSeen;
    }

    // Returns whether the store answered this call; another may have set IsStoreUp since.
    private async Task<bool> RefreshAsync()
    {
        try
        {
            _runs = await Task.Run(node.Store.Runs.All).WaitAsync(StoreTimeout);
            IsStoreUp = true;
            return true;
        }
        catch (Exception error) when (error is StoreUnavailableException or TimeoutException)
        {
            IsStoreUp = false;
            return false;
        }
    }
}
