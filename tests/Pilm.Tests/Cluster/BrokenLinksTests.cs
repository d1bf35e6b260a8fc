using System.Net;
using System.Net.Sockets;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>When a node that has lost its place may join again. The peer's port is this test's own.</summary>
public sealed class BrokenLinksTests : IDisposable
{
    private const string LowerAddress = "127.0.0.0:1";
    private const string HigherAddress = "127.0.0.2:1";

    // Bound, so that it refuses connections until it listens.
    private readonly Socket _port = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private readonly Endpoint _peer;

    public BrokenLinksTests()
    {
        _port.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        _peer = new Endpoint("127.0.0.1", ((IPEndPoint)_port.LocalEndPoint!).Port);
    }

    [Fact]
    public async Task A_living_member_that_was_not_heard_keeps_a_node_out_until_it_is_reached()
    {
        var links = new BrokenLinks(LowerAddress);
        Assert.Empty(await links.ObstaclesAsync(PeerSilentFor(0)));

        links.Note([_peer]);
        Assert.Equal([_peer], await links.ObstaclesAsync(PeerSilentFor(0)));
        Assert.Equal([_peer], await links.ObstaclesAsync(PeerSilentFor(0)));

        _port.Listen();
        Assert.Empty(await links.ObstaclesAsync(PeerSilentFor(0)));
    }

    [Theory]
    [InlineData(LowerAddress, 6, false)]
    [InlineData(HigherAddress, 6, true)]
    [InlineData(HigherAddress, 30, false)]
    public async Task Of_two_nodes_that_are_both_out_the_lower_goes_first(string own, int silentSeconds, bool waits)
    {
        var links = new BrokenLinks(own);
        links.Note([_peer]);
        Assert.Equal(waits, (await links.ObstaclesAsync(PeerSilentFor(silentSeconds))).Length > 0);
    }

    [Fact]
    public async Task A_member_that_has_withdrawn_keeps_nobody_out()
    {
        var links = new BrokenLinks(HigherAddress);
        links.Note([_peer]);
        Assert.Empty(await links.ObstaclesAsync([]));
    }

    public void Dispose() => _port.Dispose();

    private List<KnownMember> PeerSilentFor(int seconds)
    {
        var says = new Announcement(_peer.ToString(), Build.Release, Build.Arithmetic, Memory: 0);
        return [new KnownMember(says, TimeSpan.FromSeconds(seconds))];
    }
}
