using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// The members that a node did not hear when it lost its place. It stays out until it reaches them. Otherwise a third
/// member would let both ends of a cut link in again, and every run would stand still until both were downed anew.
/// </summary>
internal sealed class BrokenLinks(string ownAddress)
{
    // Several round trips on a congested link, and still well within the lifetime of an answer from the store.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(2);

    // When both ends are out, the lower address has until then to come back first.
    private static readonly TimeSpan HeadStart = 4 * Presence.Lifetime;

    private List<Endpoint> _peers = [];

    public void Note(IEnumerable<Endpoint> unheard) => _peers = [.. unheard];

    /// <summary>The peers that still keep this node from joining.</summary>
    public async Task<Endpoint[]> ObstaclesAsync(List<KnownMember> known)
    {
        Endpoint[] inTheWay = [.. _peers.Where(peer => known.Exists(member => Precedes(member, peer)))];
        PortState[] ports = await Task.WhenAll(inTheWay.Select(peer => Port.KnockAsync(peer, ConnectTimeout)));
        foreach (var (peer, port) in inTheWay.Zip(ports))
        {
            if (port == PortState.Listening)
                _peers.Remove(peer);
        }
        return [.. inTheWay.Intersect(_peers)];
    }

    private bool Precedes(KnownMember member, Endpoint peer)
    {
        if (member.Address != peer.ToString())
            return false;
        bool isLower = string.CompareOrdinal(member.Address, ownAddress) < 0;
        return isLower ? member.Silence < HeadStart : member.IsLive;
    }
}
