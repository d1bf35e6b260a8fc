using Pilm.Cluster.Actors;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Http;

/// <summary>Keeps the runs as last seen, so that a node can still say what is waiting while the store is away.</summary>
internal sealed class StatusBoard(ClusterNode node)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private volatile List<RunRecord> _runs = [];

    public bool IsStoreUp { get; private set; }

    public async Task WatchAsync(CancellationToken stopping)
    {
        for (; !stopping.IsCancellationRequested; await Task.Delay(Interval, CancellationToken.None))
            await RefreshAsync();
    }

    public async Task<ClusterStatus> ReadAsync()
    {
        Task<NodeStatus[]> members = node.Actors?.MembersAsync() ?? Task.FromResult<NodeStatus[]>([]);
        bool isUp = await RefreshAsync();
        RunStatus[] runs =
        [
            .. _runs.Select(run =>
                isUp || !run.IsOpen
                    ? RunStatus.Of(run)
                    : RunStatus.Of(run) with
                    {
                        State = RunStatus.Waiting,
                        Note = "The store is away.",
                    }
            ),
        ];
        return new ClusterStatus(
            await members is [_, ..] nodes
                ? nodes
                : [new NodeStatus(node.Settings.Listen.ToString(), "joining", false, 0)],
            runs,
            isUp ? "up" : "away"
        );
    }

    private async Task<bool> RefreshAsync()
    {
        try
        {
            _runs = await Task.Run(node.Store.Runs.All).WaitAsync(2 * Interval);
            return IsStoreUp = true;
        }
        catch (Exception error) when (error is StoreUnavailableException or TimeoutException)
        {
            return IsStoreUp = false;
        }
    }
}
