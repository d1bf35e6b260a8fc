using Akka.Actor;

namespace Pilm.Cluster.Hosting;

/// <summary>
/// Routers and agents without a master, a store or a socket, for solves that are too short to need checkpoints. It
/// starts when it is first used.
/// </summary>
internal sealed class AgentSystem(int threads) : IDisposable
{
    private readonly Lazy<ActorSystem> _system = new(() => ActorSystem.Create("pilm-agents", Hocon.Shared(threads)));
    private long _peerMessages;

    /// <summary>How many messages have gone from one agent's actor to another's.</summary>
    public long PeerMessages => Interlocked.Read(ref _peerMessages);

    /// <summary>For one solve at a time. Any number of them can work side by side.</summary>
    public AgentHost CreateHost(CancellationToken stopping) =>
        new(_system.Value, () => Interlocked.Increment(ref _peerMessages), stopping);

    public void Dispose()
    {
        if (_system.IsValueCreated)
            _system.Value.Terminate().Wait();
    }
}
