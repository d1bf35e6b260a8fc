using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Downs a member of which neither Akka nor the store hears, and at once if its machine says that nobody listens on
/// its port. One that still announces itself may be on a congested link, and is left to the split-brain resolver.
/// </summary>
internal sealed class DeadMembers(Akka.Cluster.Cluster cluster, Action<string> log, TimeProvider clock)
{
    // Two announcements missed. A firewall may refuse the port too, but the node behind it still announces itself.
    private static readonly TimeSpan MinSilence = TimeSpan.FromSeconds(1.2);

    // A refusal takes one round trip, and the wait holds up this node's own announcements.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromMilliseconds(300);

    // A member that is joining has no row yet, and after the store was away every row is old.
    private static readonly TimeSpan MinUnreachable = TimeSpan.FromSeconds(6);

    // A living node logs each knock. But one is not enough: a killed process listens until its memory is freed.
    private static readonly TimeSpan KnockAgainAfter = TimeSpan.FromSeconds(1);

    private readonly Timers<UniqueAddress> _listeningFor = new(clock);
    private readonly Timers<UniqueAddress> _unreachableFor = new(clock);

    /// <summary>Null while an unreachable member may still be alive.</summary>
    public static string? ReasonToDown(TimeSpan silence, TimeSpan unreachableFor, PortState port) =>
        port == PortState.Refusing && silence >= MinSilence ? "has died"
        : silence > Presence.GiveUpAfter && unreachableFor > MinUnreachable ? "has fallen silent"
        : null;

    /// <summary>While this node lacks the store, the others' silence there proves nothing.</summary>
    public void ForgetSilence() => _unreachableFor.Keep([]);

    public async Task DownAsync(List<KnownMember> known)
    {
        Member[] unreachable = [.. cluster.State.Unreachable.Where(member => member.Status != MemberStatus.Down)];
        UniqueAddress[] nodes = Array.ConvertAll(unreachable, member => member.UniqueAddress);
        _unreachableFor.Keep(nodes);

        Member[] suspects = [.. unreachable.Where(member => SilenceOf(member, known) >= MinSilence)];
        _listeningFor.DropOlderThan(KnockAgainAfter);
        PortState[] ports = await Task.WhenAll(suspects.Select(PortOfAsync));
        var listening = suspects.Where((_, index) => ports[index] == PortState.Listening);
        _listeningFor.Keep(listening.Select(member => member.UniqueAddress));
        foreach (var (member, port) in suspects.Zip(ports))
        {
            string? reason = ReasonToDown(SilenceOf(member, known), _unreachableFor[member.UniqueAddress], port);
            if (reason is null || cluster.IsTerminated)
                continue;
            log($"{Endpoint.Of(member)} {reason}, and is downed");
            cluster.Down(member.Address);
        }
    }

    private static TimeSpan SilenceOf(Member member, List<KnownMember> known) =>
        known.Find(row => row.Address == Endpoint.Of(member).ToString())?.Silence ?? TimeSpan.MaxValue;

    private async Task<PortState> PortOfAsync(Member member) =>
        _listeningFor.Holds(member.UniqueAddress)
            ? PortState.Listening
            : await Port.KnockAsync(Endpoint.Of(member), ConnectTimeout);
}
