using Akka.Actor;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Brings a node into the one cluster of its store. With Akka's own rule only the first seed may found a cluster, and
/// it founds a second one if it restarts behind a partition. Here any node may, but only when the store shows no live
/// member.
/// </summary>
internal sealed class Joining(
    Akka.Cluster.Cluster cluster,
    Announcement self,
    Endpoint[] seeds,
    Presence presence,
    BrokenLinks links
)
{
    // Members look silent after the store itself was away, so the silence must last.
    private const int QuietTicksToFound = 6;

    // Each request to join replaces the one before, which needs time to be answered.
    private const int TicksPerJoinRequest = 7;

    private int _quietTicks;
    private long _askingTicks;

    /// <summary>Whether it has asked to join, as opposed to holding back.</summary>
    public bool IsAsking { get; private set; }

    public void ForgetQuiet() => _quietTicks = 0;

    /// <summary>Takes the next step, and returns what the node waits for.</summary>
    public async Task<Wait?> TickAsync()
    {
        IsAsking = false;
        List<KnownMember> others = presence.Members().FindAll(member => member.Address != self.Address);
        List<KnownMember> live = others.FindAll(member => member.IsLive);
        _quietTicks = live.Count > 0 ? 0 : _quietTicks + 1;
        if (live.Count > 0)
            return RefusalBy(live) ?? await HoldBackAsync(others) ?? Join(live);

        bool mayFound = others.Count == 0 || _quietTicks >= QuietTicksToFound;
        if (!mayFound || !presence.Hold(Presence.FounderLease, self.Address))
            return new Wait(WaitCause.Membership, "No member has been heard of. One node will found the cluster anew.");
        presence.Announce(self);
        cluster.Join(cluster.SelfAddress);
        return null;
    }

    private Wait? RefusalBy(List<KnownMember> live) =>
        live.Select(member => Build.Disagreement(self, member.Says)).OfType<string>().FirstOrDefault() is { } reason
            ? new Wait(WaitCause.Release, $"This node is refused: {reason}. It joins once all such nodes have stopped.")
            : null;

    private async Task<Wait?> HoldBackAsync(List<KnownMember> others)
    {
        Endpoint[] obstacles = await links.ObstaclesAsync(others);
        string reason = $"It cannot reach {string.Join(", ", obstacles)}, and joins when it can.";
        return obstacles.Length == 0 ? null : new Wait(WaitCause.Membership, reason);
    }

    private Wait Join(List<KnownMember> live)
    {
        IsAsking = true;
        IEnumerable<Endpoint> members = live.Select(member => Endpoint.Parse(member.Address)).OfType<Endpoint>();
        Endpoint[] contacts = [.. members.Union(seeds).Where(contact => contact.ToString() != self.Address)];
        Address own = cluster.SelfAddress;
        if (_askingTicks++ % TicksPerJoinRequest == 0)
            cluster.JoinSeedNodes(Array.ConvertAll(contacts, contact => contact.ToAddress(own.Protocol, own.System)));
        return new Wait(WaitCause.Membership, $"It has asked {string.Join(", ", contacts)} to let it join.");
    }
}
