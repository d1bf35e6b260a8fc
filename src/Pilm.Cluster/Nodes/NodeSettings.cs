using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Remote.Transport.DotNetty;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;
using Pilm.Model;

namespace Pilm.Cluster.Nodes;

/// <summary>All that makes a node, apart from its HTTP interface.</summary>
internal sealed record NodeSettings(
    Endpoint Listen,
    Endpoint[] Seeds,
    Database Database,
    Catalog Catalog,
    Action<string> Log
)
{
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>How many runs share the cluster; the rest queue.</summary>
    public int ParallelRuns { get; init; } = 2;

    public NodeIdentity? Identity { get; init; }

    public bool Insecure { get; init; }

    /// <summary>Whoever reaches the remoting port can run code on the node, so it is never left open by accident.</summary>
    public NodeSettings Checked()
    {
        if (Listen.IsWildcard)
            throw new InputException(
                $"The node cannot listen on {Listen}: the others need an address at which they reach it."
            );
        return Identity is not null || Insecure || Seeds.Append(Listen).All(endpoint => endpoint.IsLoopback)
            ? this
            : throw new InputException(
                "A node that is not confined to loopback needs mutual TLS. Give it --cert and --ca (see pilm certs), or --insecure on a network that you trust."
            );
    }

    public Config ToConfig() =>
        ConfigurationFactory
            .ParseString(
                $$"""
                akka.remote.dot-netty.tcp { hostname = {{Hocon.Quote(
                    Listen.Host.Trim('[', ']')
                )}}, port = {{Listen.Port}}, enable-ssl = {{(Identity is null ? "off" : "on")}} }
                """
            )
            .WithFallback(Hocon.Resource("cluster.conf"))
            .WithFallback(Hocon.Shared(Database, Threads))
            .WithFallback(Akka.Cluster.Sharding.ClusterSharding.DefaultConfig())
            .WithFallback(Akka.Cluster.Tools.Singleton.ClusterSingleton.DefaultConfig())
            .WithFallback(Akka.DistributedData.DistributedData.DefaultConfig());

    public Setup[] ToSetups() =>
        Identity is var (certificate, authority)
            ?
            [
                new DotNettySslSetup(certificate, false, true, (peer, _, _, _, _) =>
                    Certificates.IsIssuedBy(peer, authority) || Refuse()
                ),
            ]
            : [];

    private bool Refuse()
    {
        Log("refused a peer: its certificate is not from this cluster's authority");
        return false;
    }
}
