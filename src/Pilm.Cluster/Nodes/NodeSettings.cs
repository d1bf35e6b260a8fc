using System.Security.Cryptography.X509Certificates;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Remote.Transport.DotNetty;
using Pilm.Api;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;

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
    /// <summary>With two, a short run need not wait behind a long one.</summary>
    public const int DefaultParallelRuns = 2;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>How many runs share the cluster; the rest queue.</summary>
    public int ParallelRuns { get; init; } = DefaultParallelRuns;

    public NodeIdentity? Identity { get; init; }

    public bool Insecure { get; init; }

    /// <summary>See <see cref="NodeContext.OnGarbage"/>.</summary>
    public Action? OnGarbage { get; init; }

    /// <summary>Whether the outputs that a run was submitted with need precision.</summary>
    public Predicate<string> NeedsPrecision { get; init; } = _ => false;

    public required SecurityOptionNames OptionNames { get; init; }

    /// <summary>Whoever reaches the remoting port can run code on the node, so it is never open by accident.</summary>
    public NodeSettings Checked()
    {
        if (Listen.IsWildcard)
            throw new InputException(
                $"The node cannot listen on {Listen}: the others need an address at which they reach it."
            );
        bool isConfined = Listen.IsLoopback && Seeds.All(seed => seed.IsLoopback);
        if (!isConfined && Identity is null && !Insecure)
        {
            throw new InputException(
                "A node that is not confined to loopback needs mutual TLS. "
                    + $"Give it {OptionNames.Certificate} and {OptionNames.Authority} (see pilm certs), "
                    + $"or {OptionNames.Insecure} on a network that you trust."
            );
        }
        return this;
    }

    public Config ToConfig() =>
        RemotingConfig()
            .WithFallback(Hocon.Resource("cluster.conf"))
            .WithFallback(Hocon.Shared(Database, Threads))
            .WithFallback(Akka.Cluster.Sharding.ClusterSharding.DefaultConfig())
            .WithFallback(Akka.Cluster.Tools.Singleton.ClusterSingleton.DefaultConfig())
            .WithFallback(Akka.DistributedData.DistributedData.DefaultConfig());

    public Setup[] ToSetups()
    {
        if (Identity is not var (certificate, authority))
            return [];
        var tls = new DotNettySslSetup(
            certificate,
            suppressValidation: false,
            requireMutualAuthentication: true,
            (peer, _, _, _, _) => Admit(peer, authority)
        );
        return [tls];
    }

    private Config RemotingConfig()
    {
        string hostname = Hocon.Quote(Listen.Host.Trim('[', ']'));
        string tls = Identity is null ? "off" : "on";
        return ConfigurationFactory.ParseString(
            $"akka.remote.dot-netty.tcp {{ hostname = {hostname}, port = {Listen.Port}, enable-ssl = {tls} }}"
        );
    }

    private bool Admit(X509Certificate2? peer, X509Certificate2 authority)
    {
        if (Certificates.IsIssuedBy(peer, authority))
            return true;
        Log("refused a peer: its certificate is not from this cluster's authority");
        return false;
    }
}
