using System.Net;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Remote.Transport.DotNetty;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;
using Pilm.Jobs;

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

    /// <summary>Whether <see cref="Insecure"/> is refused.</summary>
    public bool Strict { get; init; }

    /// <summary>False if the actor system is a host's, which stops with it.</summary>
    public bool CanRestart { get; init; } = true;

    /// <summary>Where to bind, if that is not where the others reach this node.</summary>
    public Endpoint? Bind { get; init; }

    /// <summary>What runs may take. By default all of the machine, or what its container allows the heap.</summary>
    public int? MemoryMegabytes { get; init; }

    public long MemoryBytes =>
        MemoryMegabytes is int given ? (long)given << 20 : GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long OfferedBytes => Offer.MemoryWithin(MemoryBytes);

    public Announcement Announcement => new(Listen.ToString(), Build.Release, Build.Arithmetic, OfferedBytes);

    public Binding Binding =>
        field ??= Bind is { } given
            ? new Binding(given)
            : Binding.For(Listen, Identity is not null, OptionNames.Bind, Dns.GetHostAddresses);

    /// <summary>See <see cref="NodeContext.OnGarbage"/>.</summary>
    public Action? OnGarbage { get; init; }

    /// <summary>See <see cref="NodeContext.OnPhaseEnd"/>.</summary>
    public Action? OnPhaseEnd { get; init; }

    /// <summary>Whether the outputs that a run was submitted with need precision.</summary>
    public Predicate<string> NeedsPrecision { get; init; } = _ => false;

    /// <summary>Times the patience of the membership and the watchdog.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Null on a node of someone's own program.</summary>
    public IRunFiles? Files { get; init; }

    public required SecurityOptionNames OptionNames { get; init; }

    /// <summary>Whoever reaches the remoting port counts as a member, so it is never open by accident.</summary>
    public NodeSettings Checked()
    {
        if (Listen.IsWildcard)
            throw new InputException(
                $"The node cannot listen on {Listen}: the others need an address at which they reach it."
            );
        bool isConfined = Listen.IsLoopback && Bind?.IsLoopback != false && Seeds.All(seed => seed.IsLoopback);
        if (!isConfined && Identity is null && !Insecure)
        {
            throw new InputException(
                "A node that is not confined to loopback needs mutual TLS. "
                    + $"Give it {OptionNames.Certificate} and {OptionNames.Authority} (see pilm certs), "
                    + $"or {OptionNames.Insecure} on a network that you trust."
            );
        }
        if (Strict && Insecure)
            throw new InputException($"{OptionNames.Strict} and {OptionNames.Insecure} exclude each other.");
        if (!Insecure && Database.Exposure is { } exposure)
            throw new InputException($"{exposure} On a network that you trust, {OptionNames.Insecure} allows it.");
        return this;
    }

    /// <summary>What should be put right, though the node works.</summary>
    public string[] Warnings()
    {
        string? insecure = Insecure ? $"{OptionNames.Insecure} is set." : null;
        return [.. new[] { Database.Exposure, insecure, Binding.Warning, Identity?.Warning }.OfType<string>()];
    }

    public Config ToConfig() =>
        RemotingConfig()
            .WithFallback(Hocon.Resource("cluster.conf"))
            .WithFallback(Hocon.Shared(Threads))
            .WithFallback(Akka.Cluster.Sharding.ClusterSharding.DefaultConfig())
            .WithFallback(Akka.Cluster.Tools.Singleton.ClusterSingleton.DefaultConfig())
            .WithFallback(Akka.DistributedData.DistributedData.DefaultConfig());

    public Setup[] ToSetups(IEnumerable<Setup>? ofHost = null)
    {
        Setup[] store = SqlPlugins.SetupsFor(Database, ofHost);
        if (Identity is not var (certificate, authority))
            return store;
        var tls = new DotNettySslSetup(
            certificate,
            suppressValidation: false,
            requireMutualAuthentication: true,
            (peer, _, _, _, _) => Admit(peer, authority)
        );
        return [.. store, tls];
    }

    private Config RemotingConfig()
    {
        Endpoint bound = Binding.Endpoint;
        string tls = Identity is null
            ? "enable-ssl = off"
            : $"enable-ssl = on, transport-class = {Hocon.Quote(typeof(TlsTransport).AssemblyQualifiedName!)}";
        return ConfigurationFactory.ParseString(
            $$"""
            akka.cluster.roles = [solver, {{Offer.RoleFor(OfferedBytes, Threads)}}]
            akka.remote.dot-netty.tcp {
              hostname = {{Hocon.Quote(bound.BareHost)}}, port = {{bound.Port}}
              public-hostname = {{Hocon.Quote(Listen.BareHost)}}, public-port = {{Listen.Port}}
              {{tls}}
            }
            """
        );
    }

    private bool Admit(X509Certificate2? peer, X509Certificate2 authority)
    {
        if (Certificates.IsIssuedBy(peer, authority))
            return true;
        Log("refused a peer: its certificate has expired, or is not from this cluster's authority");
        return false;
    }
}
