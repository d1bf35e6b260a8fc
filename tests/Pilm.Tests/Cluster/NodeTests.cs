using System.Net;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>Real nodes on SQLite: the client's commands, and who is let in.</summary>
public sealed class NodeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Store => $"sqlite:{_scratch["cluster.db"]}";

    [Fact]
    public async Task Runs_queue_and_can_be_repeated_cancelled_continued_fetched_and_removed()
    {
        using TestCluster cluster = new TestCluster(Store, 1, "--parallel-runs", "1", "--max-upload", "1").Start(0);
        cluster.WaitForMembers(1);
        string[] quick = ["solve", Places.Village, "--detach", .. cluster.Client];
        string[] endless = [.. quick, "--strategy", "cgn", "--step", "0.00001", "--name", "slow"];
        Outcome.Of(endless).Expect(0, "Submitted the run slow");
        string name = Outcome.Of(quick).Expect(0).Output.Trim();
        Assert.Equal(name, Outcome.Of(quick).Expect(0, "submitted before, and is queued").Output.Trim());
        Outcome.Of([.. quick, "--name", "slow"]).Expect(2, "A different run is already named slow");
        Outcome.Of([.. quick, "--name", "../x"]).Expect(2, "must be 1 to 100 letters");
        Outcome.Of(["remove", "slow", .. cluster.Client]).Expect(2, "Cancel it first");
        cluster.WaitFor(status => status.Runs is [{ State: "running", Iteration: > 0 }, { State: "queued" }]);

        using var http = new HttpClient { BaseAddress = new Uri($"http://{cluster.HttpOf(0)}") };
        Assert.Contains(
            "pilm_run_iteration{run=\"slow\"}",
            await http.GetStringAsync("/metrics"),
            StringComparison.Ordinal
        );
        Assert.Equal("ready\n", await http.GetStringAsync("/readyz"));
        Assert.Equal("", await http.GetStringAsync("/api/v1/master"));
        using var fromPage = new HttpRequestMessage(HttpMethod.Post, "/api/v1/runs/slow/cancel")
        {
            Headers = { { "Origin", "https://elsewhere.example" } },
        };
        Assert.Equal(HttpStatusCode.Forbidden, (await http.SendAsync(fromPage)).StatusCode);

        Outcome.Of(["cancel", "slow", .. cluster.Client]).Expect(0);
        Outcome.Of(["resume", name, "--out", _scratch["remote"], .. cluster.Client]).Expect(0);
        Outcome.Of("solve", Places.Village, "--out", _scratch["embedded"]).Expect(0);
        Assert.Equal(Written.Points(_scratch["embedded"]), Written.Points(_scratch["remote"]));

        Outcome.Of(["resume", "slow", "--out", _scratch["slow"], .. cluster.Client]).Expect(3, "The run was stopped");
        int limit = (int)Written.Summary(_scratch["slow"])["iterations"]! + 3;
        Outcome
            .Of(["resume", "slow", "--out", _scratch["slow"], "--max-iterations", $"{limit}", .. cluster.Client])
            .Expect(3);
        Assert.Equal(limit, (int)Written.Summary(_scratch["slow"])["iterations"]!);
        Outcome.Of(["remove", "slow", .. cluster.Client]).Expect(0);
        Outcome.Of(["status", "slow", .. cluster.Client]).Expect(2, "no run named slow");

        Cadastre.Generate(10_000, 1).Write(_scratch["large"]);
        Outcome.Of(["solve", _scratch["large"], "--detach", .. cluster.Client]).Expect(2, "limit of 1 MB");
        using var junk = new ByteArrayContent([1, 0, 0, 0, 255, 255, 255, 127]);
        using HttpResponseMessage accepted = await http.PutAsync("/api/v1/runs/junk?format=network", junk);
        accepted.EnsureSuccessStatusCode();
        Outcome
            .Of(["resume", "junk", "--out", _scratch["junk"], .. cluster.Client])
            .Expect(1, "The stored network is damaged");
    }

    [Fact]
    public void A_run_is_taken_before_the_node_has_joined_or_made_its_tables()
    {
        using TestCluster cluster = new TestCluster(Store, 1).Start(0);
        cluster[0].WaitFor("serving");
        Outcome.Of(["remove", "none", .. cluster.Client]).Expect(2, "no run named none");
        Outcome.Of(["solve", Places.Village, "--out", _scratch["out"], .. cluster.Client]).Expect(0);
    }

    [Fact]
    public void Precision_that_is_asked_for_afterwards_is_computed_by_the_nodes_and_only_once()
    {
        using TestCluster cluster = new TestCluster(Store, 1).Start(0);
        cluster.WaitForMembers(1);
        string[] to = ["--out", _scratch["remote"], .. cluster.Client];
        Outcome.Of(["solve", Places.Village, "--name", "late", "--outputs", "points", .. to]).Expect(0);
        Assert.DoesNotContain("computing the statistics", cluster.Logs, StringComparison.Ordinal);

        for (int fetch = 0; fetch < 2; fetch++)
            Outcome.Of(["resume", "late", "--outputs", "points,precision", .. to]).Expect(0);

        Outcome.Of("solve", Places.Village, "--out", _scratch["embedded"], "--outputs", "points,precision").Expect(0);
        Assert.Equal(Written.Points(_scratch["embedded"]), Written.Points(_scratch["remote"]));
        Assert.Equal(1, cluster.Logs.AsSpan().Count("computing the statistics"));
    }

    [Fact]
    public async Task Only_nodes_with_the_clusters_certificate_join_and_only_requests_with_its_token_are_served()
    {
        foreach (string authority in (string[])["ours", "theirs"])
            Outcome.Of("certs", "--hosts", "127.0.0.1", "--days", "2", "--out", _scratch[authority]).Expect(0);
        string[] Trust(string authority) =>
            ["--ca", _scratch[$"{authority}/ca.pem"], "--token-file", _scratch[$"{authority}/token"]];
        using TestCluster cluster = new TestCluster(
            Store,
            2,
            ["--cert", _scratch["ours/node-127.0.0.1.pem"], .. Trust("ours")]
        )
        {
            ClientOptions = Trust("ours"),
        }.Start(0, 1);
        cluster.WaitForMembers(2);
        cluster[0].WaitFor("warning: The node's certificate is valid only until");
        Assert.Contains("is valid only until", cluster.Status(0)!.Nodes[1].Note, StringComparison.Ordinal);

        // The second stranger trusts our authority too, so that only our nodes' check can keep it out.
        string[] Stranger() =>
            [
                "node",
                "--listen",
                $"127.0.0.1:{Running.FreePort()}",
                "--http",
                $"127.0.0.1:{Running.FreePort()}",
                "--store",
                Store,
            ];
        using Running plain = Running.Tool(Stranger());
        var identity = new NodeIdentity(
            Certificates.LoadWithKey(_scratch["theirs/node-127.0.0.1.pem"]),
            Certificates.LoadAuthority(_scratch["ours/ca.pem"])
        );
        var forger = new ClusterNode(
            new NodeSettings(new Endpoint("127.0.0.1", Running.FreePort()), [], Database.FromUrl(Store), new(), _ =>
            { })
            {
                OptionNames = new("certificate", "authority", "insecure", "strict", "bind"),
                Identity = identity,
            }
        );
        using var stop = new CancellationTokenSource();
        Task forging = forger.RunAsync(stop.Token);
        Running.WaitUntil(
            () =>
                cluster.Logs.Contains("refused a peer", StringComparison.Ordinal)
                && plain.Errors.Contains("akka:", StringComparison.Ordinal),
            () => cluster.Logs + plain.Errors
        );

        Outcome.Of(["solve", Places.Village, "--out", _scratch["out"], "--blocks", "2", .. cluster.Client]).Expect(0);
        Assert.Equal(
            [cluster.ListenOf(0), cluster.ListenOf(1)],
            cluster.Status(0)!.Nodes.Select(node => node.Address).Order()
        );
        Assert.False(forger.Actors!.Membership.IsUp);
        await stop.CancelAsync();
        await forging;

        string[] status = ["status", "--cluster", $"https://{cluster.HttpOf(0)}"];
        Outcome.Of([.. status, .. Trust("ours")[..2]]).Expect(2, "The token is missing or wrong");
        Outcome
            .Of([.. status, .. Trust("ours")[..2], .. Trust("theirs")[2..]])
            .Expect(2, "The token is missing or wrong");
        Outcome.Of([.. status, .. Trust("theirs")]).Expect(2, "is not trusted");
        Assert.DoesNotContain(File.ReadAllText(_scratch["ours/token"]).Trim(), cluster.Logs, StringComparison.Ordinal);
    }

    // These are refused before any socket is opened.
    [Theory]
    [InlineData("--listen", "node.invalid:4053", "needs mutual TLS")]
    [InlineData("--seeds", "node.invalid:4053", "needs mutual TLS")]
    [InlineData("--http", "node.invalid:8051", "needs TLS and a token")]
    public void Any_address_beyond_loopback_demands_TLS(string option, string address, string said) =>
        Outcome.Of("node", option, address, "--store", Store).Expect(2, said);

    [Theory]
    [InlineData("--listen", "node.invalid:4053", "Give it --cert and --ca (see pilm certs), or --insecure on")]
    [InlineData("--cert", "node.pem", "give both --cert and --ca.")]
    [InlineData("--ca", "ca.pem", "give both --cert and --ca.")]
    public void A_refusal_names_the_tools_flags(string option, string value, string said) =>
        Outcome.Of("node", option, value, "--store", Store).Expect(2, said);

    [Fact]
    public void A_bad_store_address_is_refused_without_repeating_its_password() =>
        Assert.DoesNotContain(
            "hunter2",
            Outcome.Of("node", "--store", "mysql://me:hunter2@localhost/db").Expect(2, "The store must be").Errors,
            StringComparison.Ordinal
        );

    public void Dispose()
    {
        Database.FromUrl(Store).Close();
        _scratch.Dispose();
    }
}
