using System.Diagnostics;
using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Downs a member of which neither Akka nor the store hears, and at once if its machine says that nobody listens on
/// its port. One that still announces itself may be on a congested link, and is left to the split-brain resolver.
/// </summary>
internal sealed class DeadMembers(Akka.Cluster.Cluster cluster, Action<string> log)
{
    // Two announcements missed. A firewall may refuse the port too, but the node behind it still announces itself.
    private static readonly TimeSpan MinSilence = TimeSpan.FromSeconds(1.2);

    // A refusal takes one round trip, and the wait holds up this node's own announcements.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromMilliseconds(300);

    // A member that is joining has no row yet, and after the store was away every row is old.
    private static readonly TimeSpan MinUnreachable = TimeSpan.FromSeconds(6);

    // A living node gets only one knock.
    private readonly HashSet<UniqueAddress> _listening = [];

    private Dictionary<UniqueAddress, Stopwatch> _unreachableFor = [];

    /// <summary>While this node lacks the store, the others' silence there proves nothing.</summary>
    public void ForgetSilence() => _unreachableFor.Clear();

    public async Task DownAsync(List<KnownMember> known)
    {
        Member[] unreachable = [.. cluster.State.Unreachable.Where(member => member.Status != MemberStatus.Down)];
        _unreachableFor = unreachable
            .Select(member => member.UniqueAddress)
            .ToDictionary(node => node, node => _unreachableFor.GetValueOrDefault(node) ?? Stopwatch.StartNew());
        _listening.IntersectWith(_unreachableFor.Keys);

        Member[] suspects = [.. unreachable.Where(member => SilenceOf(member, known) >= MinSilence)];
        PortState[] ports = await Task.WhenAll(suspects.Select(PortOfAsync));
        foreach (var (member, port) in suspects.Zip(ports))
        {
            if (port == PortState.Listening)
                _listening.Add(member.UniqueAddress);
            if (port == PortState.Refusing)
                Down(member, "has died");
            else if (HasFallenSilent(member, known))
                Down(member, "has fallen silent");
        }
    }

    private static TimeSpan SilenceOf(Member member, List<KnownMember> known)
    {
        string address = Endpoint.Of(member.Address).ToString();
        return known.Find(row => row.Address == address)?.Silence ?? TimeSpan.MaxValue;
    }

    private async Task<PortState> PortOfAsync(Member member) =>
        _listening.Contains(member.UniqueAddress)
            ? PortState.Listening
            : await Port.KnockAsync(Endpoint.Of(member.Address), ConnectTimeout);

    private bool HasFallenSilent(Member member, List<KnownMember> known) =>
        SilenceOf(member, known) > Presence.GiveUpAfter
        && _unreachableFor[member.UniqueAddress].Elapsed > MinUnreachable;

    private void Down(Member member, string reason)
    {
        if (cluster.IsTerminated)
            return;
        log($"{Endpoint.Of(member.Address)} {reason}, and is downed");
        cluster.Down(member.Address);
    }
}
