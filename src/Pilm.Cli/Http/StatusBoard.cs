using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Http;

/// <summary>Keeps the runs as last seen, so that a node can say what is waiting while the store is away.</summary>
internal sealed class StatusBoard(ClusterNode node)
{
    // Some stay free while others wait for a connection that has hung.
    private const int ParallelLooks = 16;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    // A status request must be answered even while the store hangs.
    private static readonly TimeSpan StoreTimeout = 2 * Interval;

    private static readonly Wait ForJoining = new(WaitCause.Membership, "This node is not a member yet.");
    private static readonly Wait ForAnswer = new(WaitCause.Store, "The store is away: it does not answer.");

    private readonly StoreThreads _looks = new(ParallelLooks);
    private volatile Sighting _seen = new(Runs: [], HasMaster: true, Trouble: ForAnswer);

    /// <summary>Without the nodes, and without asking the store again.</summary>
    public ClusterStatus Last => Describe(_seen);

    public async Task WatchAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            await LookAsync();
            await Task.Delay(Interval, CancellationToken.None);
        }
    }

    public async Task<ClusterStatus> ReadAsync()
    {
        Task<NodeStatus[]> members = node.Actors?.Reports.MembersAsync() ?? Task.FromResult<NodeStatus[]>([]);
        ClusterStatus status = Describe(await LookAsync());
        NodeStatus[] nodes = await members;
        if (nodes.Length == 0)
            nodes = [new NodeStatus(node.Settings.Listen.ToString(), "joining", Master: false, Blocks: 0)];
        return status with { Nodes = nodes };
    }

    private ClusterStatus Describe(Sighting seen)
    {
        NodeActors? actors = node.Actors;
        Wait?[] all =
        [
            .. actors?.Waits ?? [],
            actors?.Membership is { IsUp: true } or { Wait: not null } ? null : ForJoining,
            seen.Trouble ?? (seen.HasMaster ? null : Wait.ForMaster),
            // The master's node may be the only one that has met the end of the disk.
            seen.Runs.Find(run => run.WaitsFor == WaitCause.Space)?.Wait,
        ];
        Wait[] waits = [.. all.OfType<Wait>().DistinctBy(wait => wait.Cause)];

        string store = ClusterStatus.StoreUp;
        if (seen.Trouble is { Cause: not WaitCause.Release })
            store = ClusterStatus.StoreAway;
        else if (waits.Any(wait => wait.Cause == WaitCause.Space))
            store = ClusterStatus.StoreFull;
        RunStatus[] runs = [.. seen.Runs.Select(run => RunStatus.Of(run, seen.WaitOf(run)))];
        return new ClusterStatus(Nodes: [], runs, store, Array.ConvertAll(waits, WaitStatus.Of));
    }

    private async Task<Sighting> LookAsync()
    {
        Sighting seen;
        try
        {
            using var timeout = new CancellationTokenSource(StoreTimeout);
            seen = await _looks.RunAsync(Look, timeout.Token).WaitAsync(timeout.Token);
        }
        catch (Exception error)
        {
            seen = _seen with
            {
                Trouble = error is OperationCanceledException ? ForAnswer : StoreFailure.WaitFor(error),
            };
        }
        _seen = seen;
        return seen;
    }

    private Sighting Look()
    {
        node.Store.EnsureSchema();
        return new Sighting(node.Store.Runs.All(), node.Store.Presence.HasMaster(), Trouble: null);
    }

    /// <summary>With trouble, the rest is what was seen before it.</summary>
    private sealed record Sighting(List<RunRecord> Runs, bool HasMaster, Wait? Trouble)
    {
        public Wait? WaitOf(RunRecord run) => run.IsOpen ? Trouble ?? run.WaitAmong(HasMaster) : null;
    }
}
