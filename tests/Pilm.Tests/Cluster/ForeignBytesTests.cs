using System.Runtime.CompilerServices;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Dispatch.SysMsg;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;

namespace Pilm.Tests.Cluster;

/// <summary>An actor system with Akka's own serializers talks to one with a node's, over loopback.</summary>
public sealed class ForeignBytesTests : TestKit
{
    private const string Plain = """
        akka.actor.provider = remote
        akka.remote.dot-netty.tcp { hostname = 127.0.0.1, port = 0 }
        """;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly ActorSystem _node = StartNode();

    public ForeignBytesTests()
        : base(Plain) { }

    // Sending it must not count as making it.
    private static Canary Unmade => (Canary)RuntimeHelpers.GetUninitializedObject(typeof(Canary));

    [Fact]
    public void A_message_that_names_its_type_reaches_a_plain_system_and_no_node()
    {
        using var plain = ActorSystem.Create("plain", Plain);
        Assert.Equal(
            ["Unbound", "Failure", "Duration", "String"],
            Deliver(plain, new InvalidOperationException()).Select(message => message.GetType().Name)
        );

        Assert.Equal(["last"], Deliver(_node, Unmade));
        Assert.False(Canary.WasMade);
    }

    [Fact]
    public void A_system_message_with_an_exception_is_refused()
    {
        var restart = new Recreate(Unmade);
        var serializer = Sys.Serialization.FindSerializerFor(restart);
        string manifest = Akka.Serialization.Serialization.ManifestFor(serializer, restart);
        byte[] bytes = serializer.ToBinary(restart);

        Assert.Throws<SerializationException>(() =>
            _node.Serialization.Deserialize(bytes, serializer.Identifier, manifest)
        );
        Assert.False(Canary.WasMade);
    }

    // A serializer that a new version of Akka.NET brings must be read before it is listed here.
    [Fact]
    public void Every_serializer_that_is_not_guarded_is_known_to_construct_only_its_own_messages()
    {
        string[] known =
        [
            "akka-cluster",
            "akka-containers",
            "akka-data-replication",
            "akka-persistence-message",
            "akka-persistence-snapshot",
            "akka-replicated-data",
            "akka-sharding",
            "akka-singleton",
            "bytes",
            "pilm",
            "primitive",
        ];
        Akka.Persistence.Persistence.Instance.Apply(_node);
        IEnumerable<string> unguarded = _node
            .Settings.Config.GetConfig("akka.actor.serializers")
            .AsEnumerable()
            .Where(entry => Type.GetType(entry.Value.GetString()) != typeof(GuardedSerializer))
            .Select(entry => entry.Key);
        Assert.Equal(known, unguarded.Order(StringComparer.Ordinal));
    }

    protected override void AfterAll()
    {
        Shutdown(_node);
        base.AfterAll();
    }

    // It runs no master, so the database is never opened.
    private static ActorSystem StartNode()
    {
        var settings = new NodeSettings(new Endpoint("127.0.0.1", 0), [], Database.Sqlite("unused.db"), new(), _ => { })
        {
            OptionNames = new("", "", "", "", ""),
        };
        BootstrapSetup bootstrap = BootstrapSetup.Create().WithConfig(settings.ToConfig());
        return ActorSystem.Create(Endpoint.SystemName, ActorSystemSetup.Create([bootstrap, .. settings.ToSetups()]));
    }

    /// <summary>Sends JSON, a failure with the exception, and a Protobuf message. Returns what arrives.</summary>
    private List<object> Deliver(ActorSystem to, Exception exception)
    {
        TestProbe probe = CreateTestProbe(to);
        Address address = ((ExtendedActorSystem)to).Provider.DefaultAddress;
        IActorRef remote = ((ExtendedActorSystem)Sys).Provider.ResolveActorRef(
            probe.Ref.Path.ToSerializationFormatWithAddress(address)
        );
        remote.Tell(new Unbound(1));
        remote.Tell(new Akka.Actor.Status.Failure(exception));
        remote.Tell(new Google.Protobuf.WellKnownTypes.Duration { Seconds = 1 });
        remote.Tell("last");

        List<object> arrived = [];
        while (arrived is not [.., "last"])
            arrived.Add(probe.ExpectMsg<object>(Patience));
        return arrived;
    }

    private sealed record Unbound(int Value);
}
