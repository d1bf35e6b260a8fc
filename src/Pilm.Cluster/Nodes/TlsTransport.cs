using Akka.Actor;
using Akka.Configuration;
using Akka.Event;
using Akka.Remote.Transport;
using Akka.Remote.Transport.DotNetty;
using Pilm.Cluster.Hosting;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Akka's own transport, made unable to stop the node. It shuts its actor system down whenever an outgoing TLS
/// handshake fails, even if the peer has merely gone away meanwhile, and no setting prevents that. So it is given a
/// stand-in system. The connection still fails, and is tried again like any other.
/// </summary>
internal sealed class TlsTransport : Transport
{
    private const string AkkasTransport = "Akka.Remote.Transport.DotNetty.TcpTransport, Akka.Remote";

    private readonly ActorSystem _standIn;
    private readonly Transport _tcp;

    /// <summary>Akka calls this, by the class's name in the configuration.</summary>
    public TlsTransport(ActorSystem system, Config config)
    {
        System = system;
        Config = config;
        _standIn = StandInFor(system);
        Type type = Type.GetType(AkkasTransport, throwOnError: true)!;
        _tcp = (Transport)Activator.CreateInstance(type, _standIn, config)!;
    }

    public override string SchemeIdentifier => _tcp.SchemeIdentifier;

    public override long MaximumPayloadBytes => _tcp.MaximumPayloadBytes;

    public override Task<(Address, TaskCompletionSource<IAssociationEventListener>)> Listen() => _tcp.Listen();

    public override bool IsResponsibleFor(Address remote) => _tcp.IsResponsibleFor(remote);

    public override Task<AssociationHandle> Associate(Address remoteAddress) => _tcp.Associate(remoteAddress);

    public override async Task<bool> Shutdown()
    {
        try
        {
            return await _tcp.Shutdown();
        }
        finally
        {
            await _standIn.Terminate();
        }
    }

    private static ActorSystem StandInFor(ActorSystem system)
    {
        DotNettySslSetup tls = system.Settings.Setup.Get<DotNettySslSetup>().Value;

        // The name is part of the node's address.
        ActorSystem standIn = Hocon.StartSystem(system.Name, Hocon.Resource("transport.conf"), tls);
        IActorRef relay = standIn.ActorOf(Props.Create(() => new LogRelay(system.EventStream)));
        standIn.EventStream.Subscribe(relay, typeof(LogEvent));
        return standIn;
    }

    private sealed class LogRelay : ReceiveActor
    {
        public LogRelay(EventStream target) => Receive<LogEvent>(target.Publish);
    }
}
