using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.TestKit.Xunit2;
using Pilm.Cli.Runs;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Support;

/// <summary>An actor system with a store of its own and a region of workers.</summary>
public abstract class ActorFixture : TestKit
{
    // A path must not be read as a connection string.
    private const string AwkwardName = "it's a ${run} #1; ü.db";

    private readonly Scratch _scratch;

    protected ActorFixture()
        : this(new Scratch()) { }

    private ActorFixture(Scratch scratch)
        : base(SetupFor(scratch))
    {
        _scratch = scratch;
        Store = Database.Sqlite(scratch[AwkwardName]);
        Schema.Ensure(Store);

        // No time passes, so every iteration gets its checkpoint.
        Node = new NodeContext(new RunStore(Store, InputSource.Catalog()), 2) { Clock = new SteppedClock() };
        Region = Sys.ActorOf(LocalRegion.Props(Node));
    }

    protected static TimeSpan Patience => TimeSpan.FromSeconds(60);

    protected IActorRef Region { get; }

    private protected Database Store { get; }

    private protected NodeContext Node { get; }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        Store.Close();
        _scratch.Dispose();
    }

    private static ActorSystemSetup SetupFor(Scratch scratch)
    {
        Config config = ConfigurationFactory
            .ParseString("akka.loggers = [\"Akka.TestKit.TestEventListener, Akka.TestKit\"]")
            .WithFallback(Hocon.Shared(2));
        Setup[] store = SqlPlugins.SetupsFor(Database.Sqlite(scratch[AwkwardName]));
        return ActorSystemSetup.Create([BootstrapSetup.Create().WithConfig(config), .. store]);
    }
}
