using Akka.Hosting;
using Microsoft.Extensions.Hosting;
using Pilm.Cluster;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>Real nodes on SQLite, which die among a run's files, cannot read them, or get too many at once.</summary>
public sealed class FileFaultTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Database _database;

    public FileFaultTests() => _database = Database.FromUrl(Store);

    private string Store => $"sqlite:{_scratch["cluster.db"]}";

    [Fact]
    public void Node_and_client_are_killed_while_the_input_is_read_and_again_while_the_results_are_written()
    {
        using var cluster = new TestCluster(Store, 1);
        void StartNode() => cluster.StartWith(0, [], ("TMPDIR", _scratch.Path), ("TMP", _scratch.Path));
        string[] ScratchFolders() => Directory.GetDirectories(_scratch.Path, "pilm-scratch-*");
        StartNode();
        cluster.WaitForMembers(1);

        // Large enough for its job to be stored in several parts.
        string[] solve = ["solve", Fabric.Write(_scratch, side: 80), "--outputs", "points,precision,residuals"];
        string[] remote = [.. solve, "--out", _scratch["remote"], .. cluster.Client];
        HangAt("NEW.kind = 'job' AND NEW.generation > 0 AND NEW.part = 1");
        KillBoth("It reads its input.", "kind = 'job' AND generation > 0");
        HangAt("NEW.kind = 'file' AND NEW.item > 2");
        StartNode();
        KillBoth("It writes its results.", "kind = 'file'");
        Assert.Single(ScratchFolders());
        StartNode();

        Outcome.Of(remote).Expect(0, "was submitted before");
        Outcome.Of([.. solve, "--out", _scratch["embedded"]]).Expect(0);
        foreach (string file in (string[])["points.csv", "residuals.csv"])
            Assert.Equal(
                File.ReadAllBytes(_scratch[$"embedded/{file}"]),
                File.ReadAllBytes(_scratch[$"remote/{file}"])
            );
        Assert.Empty(ScratchFolders());
        const string Kept = "SELECT DISTINCT kind, generation FROM pilm_blobs WHERE kind IN ('job', 'file') ORDER BY 1";
        Assert.Equal(["file", "job"], _database.Query(Kept, row => row.GetString(0)));

        void KillBoth(string step, string begun)
        {
            using Running client = Running.Tool(remote);
            client.WaitFor(step);
            Running.WaitUntil(
                () => _database.Query($"SELECT 1 FROM pilm_blobs WHERE {begun}", _ => 1).Count > 0,
                () => cluster.Logs
            );
            cluster[0].Kill();
            _database.Execute("DROP TRIGGER hang");
        }
    }

    [Fact]
    public async Task A_hosted_master_says_that_it_cannot_read_files_and_the_run_goes_on_without_it()
    {
        var options = new PilmNodeOptions { Listen = $"127.0.0.1:{Running.FreePort()}", Store = Store };
        using IHost host = new HostBuilder()
            .ConfigureServices(services => services.AddAkka(Endpoint.SystemName, akka => akka.WithPilmNode(options)))
            .Build();
        await host.StartAsync();
        Running.WaitUntil(new Presence(_database).HasMaster, () => "The hosted node never became the master.");
        using TestCluster cluster = new TestCluster(Store, 1).Start(0);
        cluster.WaitFor(status => status.Nodes.Count(node => node.State == "up") == 2);

        string[] to = ["--out", _scratch["out"], .. cluster.Client];
        Outcome.Of(["solve", Places.Village, "--name", "north", .. to]).Expect(1, "cannot read a network's files");
        await host.StopAsync();
        cluster.WaitForMembers(1);
        Outcome.Of(["resume", "north", "--continue", .. to]).Expect(0);
    }

    [Fact]
    public async Task Fifty_uploads_that_wait_for_the_store_leave_the_node_its_threads()
    {
        // A pool that cannot grow, so that blocked threads would stop the node for good.
        using var cluster = new TestCluster(Store, 1);
        cluster.StartWith(0, [], ("DOTNET_ThreadPool_ForceMaxWorkerThreads", "0x10"));
        cluster.WaitForMembers(1);
        using var http = new HttpClient { BaseAddress = new Uri($"http://{cluster.HttpOf(0)}") };
        byte[] job = Given.Stored(Given.Job(Places.Village));

        Task<HttpResponseMessage>[] uploads;
        using (var writer = _database.Connect())
        {
            await writer.OpenAsync();
            using var lockOfStore = await writer.BeginTransactionAsync();
            uploads = [.. Enumerable.Range(0, 50).Select(PutAsync)];
            for (int look = 0; look < 20; look++)
            {
                Assert.Equal("alive\n", await http.GetStringAsync("/healthz"));
                Outcome.Of(["cancel", "none", .. cluster.Client]).Expect(2, "no run named none");
            }
            Assert.DoesNotContain(uploads, upload => upload.IsCompleted);
        }

        Assert.All(await Task.WhenAll(uploads), answer => answer.EnsureSuccessStatusCode());
        Assert.Equal(50, cluster.Status(0)!.Runs.Length);

        async Task<HttpResponseMessage> PutAsync(int run)
        {
            using var content = new ByteArrayContent(job);
            return await http.PutAsync($"/api/v1/runs/burst-{run}?format=network", content);
        }
    }

    public void Dispose()
    {
        _database.Close();
        _scratch.Dispose();
    }

    private void HangAt(string part) =>
        _database.Execute(
            $"""
            CREATE TRIGGER hang BEFORE INSERT ON pilm_blobs WHEN {part}
            BEGIN
                SELECT (WITH RECURSIVE ever(n) AS (SELECT 1 UNION ALL SELECT n FROM ever) SELECT count(*) FROM ever);
            END
            """
        );
}
