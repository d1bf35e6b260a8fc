using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Pilm.Cli.Runs;
using Pilm.Cluster;
using Pilm.Cluster.Storage;
using Pilm.Experiments.Simulation;
using Pilm.Tests.Library;

namespace Pilm.Tests.Cluster;

/// <summary>Bulk in a real S3-compatible store.</summary>
public sealed class ObjectStoreTests(SeaweedServer seaweed, SharedPostgres postgres)
    : IClassFixture<SeaweedServer>,
        IClassFixture<SharedPostgres>,
        IDisposable
{
    private static readonly byte[] Value = [.. Enumerable.Range(0, 2_500_000).Select(i => (byte)(i % 251))];
    private static readonly BlobKey Key = new("run", BlobKey.Job);

    private readonly Scratch _scratch = new();

    private string Sqlite => $"sqlite:{_scratch["store.db"]}";

    [TheoryWith(Needs.SeaweedFsAndPostgres), InlineData(false), InlineData(true)]
    public void Values_lie_in_the_bucket_and_leave_it_once_they_are_deleted(bool onPostgres)
    {
        string folder = seaweed.NewFolder();
        RunStore store = Open(onPostgres ? postgres.NewDatabase() : Sqlite, folder);
        store.Blobs.Write(Key, stream => stream.Write(Value));
        Threads.For(40, 8, item => store.Blobs.Write(Slice(item), stream => stream.Write(Value, item, 100)));

        Assert.Equal(Value, Read(store, Key));
        Assert.All(Enumerable.Range(0, 40), item => Assert.Equal(Value[item..(item + 100)], Read(store, Slice(item))));
        Assert.Empty(store.Database.Query("SELECT 1 FROM pilm_blobs WHERE length(bytes) > 0", _ => 1));

        // A second writer changes nothing. Its object is one that nobody will ever claim.
        Assert.Throws<InvalidDataException>(() => store.Blobs.Write(Key, stream => stream.WriteByte(1)));
        store.Blobs.DeleteBefore("run", "slice", 2);
        Assert.Equal(1 + 3 + 40 + 1, ObjectsAfterSweep(seconds: 0));
        Assert.Equal(1 + 3 + 1, ObjectsAfterSweep(seconds: 60));
        Assert.Equal(1 + 3 + 1, ObjectsAfterSweep(seconds: 600));
        Assert.Equal(1 + 3, ObjectsAfterSweep(seconds: 60));
        Assert.Equal(Value, Read(store, Key));
        store.Database.Close();

        static BlobKey Slice(int item) => new("run", "slice", Generation: 1, item);

        int ObjectsAfterSweep(int seconds)
        {
            store.Database.Execute("UPDATE pilm_objects SET since = since - @0", 1000 * seconds);
            store.Database.ObjectParts!.Sweep();
            return seaweed.Objects(folder).Length;
        }
    }

    [FactWith(Needs.SeaweedFs)]
    public void An_object_that_is_changed_cut_short_or_gone_is_damage()
    {
        RunStore store = Open(Sqlite, seaweed.NewFolder());
        store.Blobs.Write(Key, stream => stream.Write([1, 2, 3]));
        string name = store.Database.Query("SELECT object FROM pilm_blobs", row => row.GetString(0)).Single();
        IObjectStore bucket = store.Database.Objects!;

        foreach (
            byte[] other in (byte[][])
                [
                    [1, 2, 4],
                    [1, 2],
                ]
        )
        {
            bucket.Put(name, other);
            Assert.Throws<InvalidDataException>(() => Read(store, Key));
        }
        bucket.Delete(name);
        Assert.Throws<InvalidDataException>(() => Read(store, Key));
    }

    [FactWith(Needs.SeaweedFs)]
    public void The_place_of_the_bulk_changes_only_when_no_member_and_no_run_stands_against_it()
    {
        string ours = seaweed.NewFolder();
        RunStore plain = Open(Sqlite, null);
        plain.Blobs.Write(Key, stream => stream.Write(Value));
        plain.Database.Execute($"INSERT INTO pilm_members (address, seen) VALUES ('a:1', {plain.Database.Now} + 4000)");
        Assert.Contains("a:1 keeps the runs in the database", RefusalOf(() => Open(Sqlite, ours)));

        plain.Presence.Withdraw("a:1");
        RunStore store = Open(Sqlite, ours);
        store.Blobs.Write(Key with { Run = "later" }, stream => stream.Write(Value));
        Assert.Equal(Value, Read(store, Key));
        Assert.Contains("this node has no object store", RefusalOf(plain.EnsureSchema));
        Assert.Contains("this node has none", RefusalOf(() => Read(plain, Key with { Run = "later" })));
        Assert.Contains("does not find them in", RefusalOf(() => Open(Sqlite, seaweed.NewFolder())));

        // Another way to the same bucket is no disagreement.
        string secured = ours.Replace("http:", "https:").Replace($":{seaweed.Port}/", $":{seaweed.TlsPort}/");
        RunStore same = Open(Sqlite, $"{secured}?ca={Uri.EscapeDataString(seaweed.AuthorityFile)}");
        Assert.Equal(Value, Read(same, Key with { Run = "later" }));
        Assert.Contains("is not trusted", RefusalOf(() => Open(Sqlite, secured)));
        Assert.Contains("SignatureDoesNotMatch", RefusalOf(() => Open(Sqlite, ours.Replace("s3cret", "wrong"))));
        Assert.Contains("NoSuchBucket", RefusalOf(() => Open(Sqlite, ours.Replace("/pilm/", "/misspelt/"))));

        store.Blobs.Discard(Key with { Run = "later" });
        plain.EnsureSchema();
        Assert.Equal(Value, Read(plain, Key));
    }

    [FactWith(Needs.SeaweedFsAndPostgres)]
    public void A_run_waits_out_the_loss_of_the_object_store_and_leaves_nothing_there()
    {
        string folder = seaweed.NewFolder();
        using var link = new Relay(seaweed.Port);
        string url = postgres.NewDatabase();
        using var cluster = new TestCluster(url, 2);
        string throughLink = $"http://127.0.0.1:{link.Port}{new Uri(folder).AbsolutePath}";
        cluster.StartWith(0, [], ("PILM_OBJECT_STORE", folder.Replace($":{seaweed.Port}/", $":{link.Port}/")));
        cluster.StartWith(
            1,
            ["--object-store", throughLink],
            ("AWS_ACCESS_KEY_ID", SeaweedServer.KeyId),
            ("AWS_SECRET_ACCESS_KEY", SeaweedServer.Secret),
            ("AWS_SESSION_TOKEN", "")
        );
        int master = cluster.WaitForMembers(2);
        Cadastre.Generate(3000, 1).Write(_scratch["input"]);
        string[] solve =
        [
            "solve",
            _scratch["input"],
            .. "--blocks 4 --mu-rule coupling --max-iterations 150".Split(' '),
        ];
        Outcome.Of([.. solve, "--name", "run", "--detach", .. cluster.Client]).Expect(0);
        cluster[master].WaitFor(": iteration 3,");

        link.Become(LinkState.Refusing);
        cluster.WaitFor(status => status is { Store: "away", Runs: [{ WaitsFor: "store" }] });
        cluster.WaitForPage(1, "readyz", "this node waits for: store");
        cluster[1].WaitFor($"The store is away: The object store {throughLink} cannot be reached");
        link.Become(LinkState.Open);

        int exit = Outcome.Of([.. solve, "--out", _scratch["embedded"]]).Exit;
        Outcome.Of(["resume", "run", "--out", _scratch["remote"], .. cluster.Client]).Expect(exit);
        Assert.Equal(Written.Points(_scratch["embedded"]), Written.Points(_scratch["remote"]));
        Assert.DoesNotContain("s3cret", cluster.Logs, StringComparison.Ordinal);

        // The parts that the cut broke off are swept only after minutes.
        string[] known = seaweed.Objects(folder);
        Outcome.Of(["remove", "run", .. cluster.Client]).Expect(0);
        var database = Database.FromUrl(url);
        Running.WaitUntil(HoldsOnlyTheMarker, () => string.Join('\n', seaweed.Objects(folder)), 200);
        Assert.True(known.Length > 1);
        database.Close();

        bool HoldsOnlyTheMarker()
        {
            database.Execute("UPDATE pilm_objects SET since = 0");
            return seaweed.Objects(folder).Length == 1;
        }
    }

    [FactWith(Needs.SeaweedFs)]
    public async Task A_hosted_node_keeps_its_runs_there_too()
    {
        string folder = seaweed.NewFolder();
        var node = new PilmNodeOptions
        {
            Listen = $"127.0.0.1:{Running.FreePort()}",
            Store = Sqlite,
            ObjectStore = folder,
        }.AddResidual<Valley>();
        using IHost host = new HostBuilder()
            .ConfigureServices(services => services.AddAkka("own", akka => akka.WithPilmNode(node)))
            .Build();
        await host.StartAsync();
        var (problem, _) = Fits.Pose([-1.2, 1], [new Valley()]);

        Solution remote = await host.Services.GetRequiredService<ActorSystem>().SolveAsync(problem, "valley");

        Assert.Equal(Status.Converged, remote.Status);
        Assert.True(seaweed.Objects(folder).Length > 1);
        await host.StopAsync();
    }

    public void Dispose()
    {
        Database.FromUrl(Sqlite).Close();
        _scratch.Dispose();
    }

    private static RunStore Open(string url, string? folder)
    {
        var database = Database.FromUrl(url, folder is null ? null : BucketAddress.Parse(folder));
        var store = new RunStore(database, InputSource.Catalog());
        store.EnsureSchema();
        return store;
    }

    private static string RefusalOf(Action use)
    {
        var refusal = Assert.Throws<StoreUnavailableException>(use);
        Assert.True(refusal.Fault == StoreFault.Refusing, refusal.Message);
        return refusal.Message;
    }

    private static byte[] Read(RunStore store, BlobKey key)
    {
        using Stream stream = store.Blobs.Open(key)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
