using Akka.Actor;
using Akka.Actor.Setup;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Benchmarks.Delivery;

/// <summary>Two actor systems with a node's settings, which reach each other over TCP.</summary>
internal sealed class LoopbackPair : IDisposable
{
    // The operating system chooses a free port.
    private const int AnyPort = 0;

    // Far longer than a handshake on loopback takes.
    private static readonly TimeSpan ResolveTimeout = TimeSpan.FromSeconds(10);

    public ExtendedActorSystem From { get; } = Start();

    public ExtendedActorSystem To { get; } = Start();

    /// <summary>An actor of <see cref="To"/>, as <see cref="From"/> sees it.</summary>
    public IActorRef Remote(IActorRef actor) =>
        From.ActorSelection(actor.Path.ToStringWithAddress(To.Provider.DefaultAddress))
            .ResolveOne(ResolveTimeout)
            .Result;

    public void Dispose() => Task.WaitAll(From.Terminate(), To.Terminate());

    private static ExtendedActorSystem Start()
    {
        // Nothing is persisted, so the database is never opened.
        var settings = new NodeSettings(
            new Endpoint("127.0.0.1", AnyPort),
            [],
            Database.FromUrl("sqlite:unused.db"),
            new(),
            Console.Error.WriteLine
        )
        {
            OptionNames = new("certificate", "authority", "insecure", "", ""),
        };
        var bootstrap = BootstrapSetup.Create().WithConfig(settings.ToConfig());
        var setup = ActorSystemSetup.Create([bootstrap, ParcelSerializer.Setup, .. settings.ToSetups()]);
        return (ExtendedActorSystem)ActorSystem.Create(Endpoint.SystemName, setup);
    }
}
