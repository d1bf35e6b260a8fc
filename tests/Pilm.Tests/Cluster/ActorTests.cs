using Akka.Actor;
using Akka.TestKit.Xunit2;
using Pilm.Blocks;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Tests.Cluster;

public sealed class ActorTests : TestKit
{
    // A path must not be read as HOCON or as a connection string.
    private const string AwkwardName = "it's a ${run} #1; ü.db";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private static readonly RunSettings Settings = new() { Blocks = 3 };
    private static readonly ProblemJob Job = new(Given.CadastreProblem(200));

    private readonly Scratch _scratch;
    private readonly Database _database;
    private readonly Workplace _workplace;
    private readonly IActorRef _region;

    public ActorTests()
        : this(new Scratch()) { }

    private ActorTests(Scratch scratch)
        : base(
            Akka.Configuration.ConfigurationFactory.ParseString(
                    "akka.loggers = [\"Akka.TestKit.TestEventListener, Akka.TestKit\"]"
                )
                .WithFallback(Hocon.Shared(Database.Sqlite(scratch[AwkwardName]), 2))
        )
    {
        (_scratch, _database) = (scratch, Database.Sqlite(scratch[AwkwardName]));
        Schema.Ensure(_database);
        Workplace workplace = _workplace = new Workplace(new RunStore(_database, Cli.Runs.InputSource.Catalog()), 2);
        _region = Sys.ActorOf(Props.Create(() => new LocalRegion(workplace)));
    }

    private static double[] Expected => Given.Iterates(Job, Settings)[^1].X;

    [Fact]
    public void The_actors_give_the_bytes_of_a_direct_call_then_prune_and_free_what_they_held()
    {
        Assert.Equal(Expected, RunToEnd(new TestRun(Settings)).X);
        AwaitAssert(() => Assert.Equal(0, _workplace.LoadedWorkers), Patience);
        Assert.Equal(2, _database.Query("SELECT 1 FROM snapshot", _ => 1).Count);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_lost_worker_or_a_lost_message_changes_no_byte(bool loseWorker)
    {
        int seen = 0;
        Func<object, object?> spoil = message =>
            message is not PacketPart part || Interlocked.Increment(ref seen) != 100 ? message
            : loseWorker ? new Release(part.Attempt, part.Worker)
            : null;
        IActorRef unreliable = Sys.ActorOf(Props.Create(() => new Filter(_region, spoil)));
        SolverState end = RunToEnd(new TestRun(Settings), unreliable);
        Assert.NotNull(end.ResumedFrom);
        Assert.Equal(Expected, end.X);
    }

    [Theory, InlineData(0, 5), InlineData(1, 4), InlineData(2, 0)]
    public void A_new_master_goes_on_from_the_newest_sound_checkpoint(int damaged, int resumedFrom)
    {
        RunToEnd(new TestRun(Settings with { MaxIterations = 5 }));
        _database.Execute(
            "UPDATE snapshot SET snapshot = substr(snapshot, 1, 900) WHERE sequence_number IN (SELECT sequence_number FROM snapshot ORDER BY 1 DESC LIMIT @0)",
            damaged
        );
        SolverState end = RunToEnd(new TestRun(Settings));
        Assert.Equal((resumedFrom, Math.Min(1, damaged)), (end.ResumedFrom, end.Warnings.Length));
        Assert.Equal(Expected, end.X);
    }

    [Fact]
    public void A_master_that_has_been_replaced_stores_nothing_more()
    {
        using SemaphoreSlim reached = new(0),
            thaw = new(0);
        var frozen = new TestRun(Settings)
        {
            OnStored = state =>
            {
                if (state.Iteration != 2)
                    return;
                reached.Release();
                thaw.Wait(Patience);
            },
        };
        var parent = CreateTestProbe();
        parent.ChildActorOf(RunMaster.Props(frozen, _workplace, _region));
        Assert.True(reached.Wait(Patience));

        Assert.Equal(Expected, RunToEnd(new TestRun(Settings)).X);
        List<long> Snapshots() =>
            _database.Query("SELECT sequence_number FROM snapshot ORDER BY 1", row => row.GetInt64(0));
        List<long> before = Snapshots();
        thaw.Release();
        Assert.IsType<StoreUnavailableException>(parent.ExpectMsg<RunEnded>(Patience).Error);
        Assert.Equal(before, Snapshots());
    }

    [Fact]
    public void A_worker_drops_what_belongs_to_an_earlier_attempt_and_admits_what_it_lacks()
    {
        _workplace.Shelf.Put("r", 1, BlockCutter.Cut(Given.CadastreProblem(3), 1, 0, 1).Blocks);
        PacketPart Part(int attempt, bool opening) =>
            new(
                new Attempt("r", attempt, 1),
                PacketPart.Master,
                0,
                opening,
                0,
                1,
                new Packet(Operation.Place, [], new double[6], [])
            );
        _region.Tell(Part(2, opening: false));
        ExpectMsg<Lost>(Patience);
        _region.Tell(Part(3, opening: true));
        ExpectMsg<PacketPart>(answer => answer.Attempt.Number == 3, Patience);
        _region.Tell(Part(2, opening: true));
        _region.Tell(new Probe(new Attempt("r", 3, 1), 0, 7));
        Assert.Equal(new Alive(new Attempt("r", 3, 1), 0, 7, 1), ExpectMsg<Alive>(Patience));
    }

    [Fact]
    public void Every_message_goes_through_our_serializer_and_comes_back_the_same()
    {
        var attempt = new Attempt("r", 1L << 40, 7);
        IWireMessage[] messages =
        [
            new Probe(attempt, 1, 2),
            new Alive(attempt, 1, 2, 3),
            new Lost(attempt, 4),
            new Broken(attempt, 5, "why"),
            new Release(attempt, 6),
            new ReportRequest(),
            new NodeReport(3, true),
            new RunEvent(RunEventKind.Iterated, 9),
        ];
        Assert.All(messages, message => Assert.Equal(message, RoundTrip(message).Message));
        Assert.Equal(
            typeof(IWireMessage)
                .Assembly.GetTypes()
                .Where(type => type.IsClass && type.IsAssignableTo(typeof(IWireMessage)))
                .ToHashSet(),
            [.. messages.Select(message => message.GetType()), typeof(PacketPart), typeof(Checkpoint)]
        );
    }

    [Fact]
    public void A_large_packet_travels_in_parts_that_fit_a_frame()
    {
        var packet = new Packet(
            Operation.Place,
            [1, 2],
            [.. Enumerable.Range(0, 300_001).Select(i => Math.Sqrt(i))],
            [.. Enumerable.Range(0, 150_000).Select(i => (byte)i)]
        );
        var sent = PacketParts
            .Split(new Attempt("r", 1, 1), PacketPart.Master, 0, true, packet)
            .Select(RoundTrip)
            .ToList();
        Assert.All(sent, part =>
            Assert.InRange(
                part.Bytes,
                1,
                Hocon.Resource("cluster.conf").GetByteSize("akka.remote.dot-netty.tcp.maximum-frame-size")!.Value
                    - 10_000
            )
        );

        var parts = new PacketParts();
        Assert.All(sent.Where((_, index) => index != 3), part => Assert.Null(parts.Join((PacketPart)part.Message)));
        Packet joined = sent.Select(part => parts.Join((PacketPart)part.Message)).OfType<Packet>().Single();
        Assert.True(
            packet.Values.SequenceEqual(joined.Values)
                && packet.Levels.SequenceEqual(joined.Levels)
                && packet.Scalars.SequenceEqual(joined.Scalars)
        );
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        _database.Close();
        _scratch.Dispose();
    }

    private (object Message, int Bytes) RoundTrip(IWireMessage message)
    {
        var serializer = Assert.IsType<PilmSerializer>(Sys.Serialization.FindSerializerFor(message));
        byte[] bytes = serializer.ToBinary(message);
        return (
            Sys.Serialization.Deserialize(bytes, serializer.Identifier, serializer.Manifest(message)),
            bytes.Length
        );
    }

    private SolverState RunToEnd(TestRun run, IActorRef? region = null)
    {
        ChildActorOf(RunMaster.Props(run, _workplace, region ?? _region));
        Assert.Null(ExpectMsg<RunEnded>(Patience).Error);
        return run.Last!;
    }

    private sealed class Filter : ReceiveActor
    {
        public Filter(IActorRef next, Func<object, object?> change) =>
            ReceiveAny(message =>
            {
                if (change(message) is { } changed)
                    next.Forward(changed);
            });
    }

    private sealed record TestRun(RunSettings Settings) : IRun
    {
        public string Id => "test";

        public bool IsCancelled => false;

        public Action<SolverState>? OnStored { get; init; }

        public SolverState? Last { get; private set; }

        public Job LoadJob() => Job;

        public void TookOver(long epoch, SolverState? checkpoint) => Last = checkpoint;

        public void Computed(SolverState state) => Last = state;

        public void Stored(SolverState state) => OnStored?.Invoke(state);

        public void Finished(SolverState state) => Last = state;
    }
}
