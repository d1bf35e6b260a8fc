using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Http;

/// <summary>The runs and the store as one node sees them, and what keeps that node from working.</summary>
internal sealed record Overview(RunStatus[] Runs, string Store, Wait[] Waits);

/// <summary>Keeps the runs as last seen, so that a node can say what is waiting while the store is away.</summary>
internal sealed class StatusBoard(ClusterNode node)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    // A status request must be answered even while the store hangs.
    private static readonly TimeSpan StoreTimeout = 2 * Interval;

    private static readonly Wait ForJoining = new(WaitCause.Membership, "This node is not a member yet.");
    private static readonly Wait ForAnswer = new(WaitCause.Store, "The store is away: it does not answer.");

    private volatile Sighting _seen = new(Runs: [], HasMaster: true, Trouble: ForAnswer);

    /// <summary>Without asking the store again.</summary>
    public Overview Last => Describe(_seen);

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
        var (runs, store, waits) = Describe(await LookAsync());
        NodeStatus[] nodes = await members;
        if (nodes.Length == 0)
            nodes = [new NodeStatus(node.Settings.Listen.ToString(), "joining", Master: false, Blocks: 0)];
        return new ClusterStatus(nodes, runs, store, Array.ConvertAll(waits, WaitStatus.Of));
    }

    private Overview Describe(Sighting seen)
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
        return new Overview([.. seen.Runs.Select(run => RunStatus.Of(run, seen.WaitOf(run)))], store, waits);
    }

    private async Task<Sighting> LookAsync()
    {
        Sighting seen;
        try
        {
            seen = await Task.Run(Look).WaitAsync(StoreTimeout);
        }
        catch (Exception error)
        {
            seen = _seen with { Trouble = error is TimeoutException ? ForAnswer : StoreFailure.WaitFor(error) };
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
