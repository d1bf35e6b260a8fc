namespace Pilm.Tests.Cluster;

/// <summary>Two real nodes, each reached through a relay at another port than it binds, as behind NAT.</summary>
public sealed class LinkFaultTests : IDisposable
{
    private const double SlowBitsPerSecond = 1e6;

    private readonly Scratch _scratch = new();
    private readonly int[] _bound = [Running.FreePort(), Running.FreePort()];
    private readonly Relay[] _links;
    private readonly TestCluster _cluster;

    public LinkFaultTests()
    {
        _links = Array.ConvertAll(_bound, port => new Relay(port));
        _cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 2)
        {
            ListenPorts = Array.ConvertAll(_links, link => link.Port),
        };
    }

    [Fact]
    public void Bulk_data_on_a_slow_link_gets_no_node_downed()
    {
        Array.ForEach(_links, link => link.BitsPerSecond = SlowBitsPerSecond);
        StartBoth();

        string fabric = Fabric.Write(_scratch, side: 220);
        string[] solve = ["solve", fabric, "--blocks", "2", "--max-iterations", "1", "--outputs", "points"];
        Outcome.Of([.. solve, "--out", _scratch["remote"], .. _cluster.Client]).Expect(3);
        Outcome.Of([.. solve, "--out", _scratch["embedded"]]).Expect(3);

        Assert.Equal(Written.Points(_scratch["embedded"]), Written.Points(_scratch["remote"]));
        Assert.True(Written.Summary(_scratch["remote"])["resumed_from"] is null, _cluster.Logs);
        Assert.DoesNotContain("UNREACHABLE", _cluster.Logs, StringComparison.OrdinalIgnoreCase);
        double sent = _cluster.Metric(0, "pilm_sent_bytes_total") + _cluster.Metric(1, "pilm_sent_bytes_total");
        Assert.InRange(sent, 1e6, 1e7);
    }

    // As when a fast link turns slow, and the heartbeats wait behind all that was on its way.
    [Fact]
    public void Nodes_that_still_reach_the_store_outlast_heartbeats_that_come_twelve_seconds_late()
    {
        StartBoth();
        Array.ForEach(_links, link => link.Become(LinkState.Silent));
        Thread.Sleep(TimeSpan.FromSeconds(12));
        Array.ForEach(_links, link => link.Become(LinkState.Open));

        _cluster.WaitForMembers(2);
        Assert.Contains("UNREACHABLE", _cluster.Logs, StringComparison.OrdinalIgnoreCase);
        AssertNobodyLeft();
    }

    // The member's call is meant for the dead process, and arrives just after the new one's own has been answered.
    [Fact]
    public void A_restarted_node_joins_although_its_call_crosses_a_members()
    {
        StartBoth();
        _cluster[1].Kill();
        Array.ForEach(_links, link => link.Become(LinkState.Silent));
        Start(1);
        Running.WaitUntil(() => _links.All(link => link.HoldsCall), () => _cluster.Logs);

        _links[0].Become(LinkState.Open);
        Thread.Sleep(TimeSpan.FromMilliseconds(300));
        _links[1].Become(LinkState.Open);

        _cluster[1].WaitFor("is up, in a cluster of 2");
        _cluster.WaitForMembers(2, askedNode: 1);
        AssertNobodyLeft();
    }

    [Fact]
    public void A_TLS_handshake_that_is_broken_off_ends_no_node()
    {
        Outcome.Of("certs", "--hosts", "127.0.0.1", "--out", _scratch["certs"]).Expect(0);
        string[] trust = ["--ca", _scratch["certs/ca.pem"], "--token-file", _scratch["certs/token"]];
        for (int node = 0; node < 2; node++)
        {
            Start(node, ["--cert", _scratch["certs/node-127.0.0.1.pem"], .. trust]);
            _cluster[node].WaitFor($"is up, in a cluster of {node + 1}");
        }

        _links[1].Become(LinkState.Refusing);
        _cluster[0].WaitFor("TLS handshake failed on channel");
        _cluster[0].WaitFor("UNREACHABLE");
        _links[1].Become(LinkState.Open);

        string[] solve = ["solve", Places.Village, "--blocks", "2", "--out", _scratch["out"]];
        Outcome.Of([.. solve, .. _cluster.Client, .. trust]).Expect(0);
        AssertNobodyLeft();
        Assert.DoesNotContain("It is exiting", _cluster[0].Errors, StringComparison.Ordinal);
    }

    public void Dispose()
    {
        _cluster.Dispose();
        Array.ForEach(_links, link => link.Dispose());
        _scratch.Dispose();
    }

    private void AssertNobodyLeft() =>
        Assert.False(_cluster.Logs.Contains("joins again", StringComparison.Ordinal), _cluster.Logs);

    private void Start(int node, params string[] options) =>
        _cluster.StartWith(node, ["--bind", $"127.0.0.1:{_bound[node]}", .. options]);

    private void StartBoth()
    {
        for (int node = 0; node < 2; node++)
        {
            Start(node);
            _cluster.WaitForMembers(node + 1);

            // The others know it first. Until it does, it is not in the store, and a silence would get it downed.
            _cluster[node].WaitFor("is up, in a cluster");
        }
    }
}
