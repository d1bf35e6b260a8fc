using Akka.Actor;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Keeps a node in the cluster. An actor system that was downed never returns, so it starts a new one.
/// </summary>
internal sealed class ClusterNode(NodeSettings settings)
{
    // Calls to the store block pool threads, and Akka's messages must not wait for the pool to grow.
    private const int MinPoolThreads = 16;

    public NodeSettings Settings { get; } = settings.Checked();

    public RunStore Store { get; } = new(settings.Database, settings.Catalog);

    /// <summary>Null between two actor systems.</summary>
    public NodeActors? Actors { get; private set; }

    public bool IsMaster => Actors?.Context.IsMaster ?? false;

    /// <summary>Runs until asked to stop, and then leaves the cluster, handing over what it holds.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        ThreadPool.SetMinThreads(Math.Max(MinPoolThreads, Environment.ProcessorCount), 1);
        AkkaLog.Sink = Settings.Log;
        var links = new BrokenLinks(Settings.Listen.ToString());
        while (!stopping.IsCancellationRequested)
        {
            using ActorSystem system = Start();
            Actors = new NodeActors(system, Settings, Store, links);
            await Actors.KeepAsync(stopping);
            Settings.Log(
                stopping.IsCancellationRequested
                    ? "leaving the cluster"
                    : "this node is no longer a member, and joins again"
            );
            await Actors.LeaveAsync();
            if (stopping.IsCancellationRequested)
                Actors.Membership.Withdraw();
            Actors = null;
            Store.ForgetSchema();
        }
    }

    private ActorSystem Start()
    {
        try
        {
            return Hocon.StartSystem(Endpoint.SystemName, Settings.ToConfig(), Settings.ToSetups());
        }
        catch (Exception error)
        {
            throw new IOException(
                $"The node cannot listen on {Settings.Binding.Endpoint}: {error.GetBaseException().Message}",
                error
            );
        }
    }
}
