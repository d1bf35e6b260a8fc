using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>What a node sees of itself at the end of a tick.</summary>
/// <param name="Status">Null while it is outside any cluster.</param>
/// <param name="IsAsking">Whether it has asked to join, and could start afresh.</param>
/// <param name="AnyHasStore">Whether some member reaches the store.</param>
internal sealed record SelfView(MemberStatus? Status, bool IsAsking = false, bool AnyHasStore = false);

/// <summary>All that decides whether a node must leave. It calls neither Akka nor the store.</summary>
internal sealed record MembershipState(TimeProvider Clock)
{
    // Long enough for the row of a member that has just been downed to go stale.
    private const int OutrankedTicksToLeave = 60;

    // When the store comes back, some node is always the first to notice.
    private static readonly TimeSpan AloneInLossFor = TimeSpan.FromSeconds(3);

    // Joining and leaving need the other members' consent, which never comes if they have all died meanwhile, or if
    // remoting has lost track of a connection. A member that is merely silent holds it up for half as long.
    private static readonly TimeSpan ConsentWithin = TimeSpan.FromSeconds(20);

    private enum Trouble
    {
        None,
        HalfIn,
        Unanswered,
        AloneInLoss,
    }

    public bool DidStoreAnswer { get; private init; }

    /// <summary>Whether the store has just answered. A call that hangs does not count.</summary>
    public bool HasStore => DidStoreAnswer && Clock.GetElapsedTime(StoreAnsweredAt) < Presence.Lifetime;

    private long StoreAnsweredAt { get; init; } = Clock.GetTimestamp();

    private int OutrankedTicks { get; init; }

    private Trouble Current { get; init; }

    private long CurrentSince { get; init; }

    public MembershipState StoreAnswered() =>
        this with
        {
            DidStoreAnswer = true,
            StoreAnsweredAt = Clock.GetTimestamp(),
        };

    public MembershipState StoreFailed() => this with { DidStoreAnswer = false };

    /// <summary>Of two clusters that share a store, the one without the lowest live address gives way.</summary>
    public MembershipState Ranked(List<KnownMember> known, IEnumerable<string> ours)
    {
        bool isOutranked = known.Find(member => member.IsLive) is { } lowest && !ours.Contains(lowest.Address);
        return this with { OutrankedTicks = isOutranked ? OutrankedTicks + 1 : 0 };
    }

    /// <summary>The next state, and the reason to leave if there is one.</summary>
    public (MembershipState Next, string? ReasonToLeave) Decide(SelfView view)
    {
        // If no node has the store, leaving would help no run.
        Trouble trouble = view.Status switch
        {
            null => DidStoreAnswer && view.IsAsking ? Trouble.Unanswered : Trouble.None,
            MemberStatus.Up => !DidStoreAnswer && view.AnyHasStore ? Trouble.AloneInLoss : Trouble.None,
            _ => Trouble.HalfIn,
        };
        long since = trouble == Current ? CurrentSince : Clock.GetTimestamp();
        TimeSpan lasted = Clock.GetElapsedTime(since);
        bool isStoreGone = Clock.GetElapsedTime(StoreAnsweredAt) > Presence.GiveUpAfter;
        string? reason = trouble switch
        {
            _ when OutrankedTicks >= OutrankedTicksToLeave =>
                "another cluster uses this store; leaving this one to join it",
            Trouble.HalfIn when lasted > ConsentWithin =>
                $"this node is still {Names.Of(view.Status!.Value)}, and gives that up",
            Trouble.Unanswered when lasted > ConsentWithin =>
                "no member lets this node in; it drops its connections and asks again",
            Trouble.AloneInLoss when lasted > AloneInLossFor && isStoreGone =>
                "this node has lost the store and others have not; it gives up its blocks and leaves",
            _ => null,
        };
        return (this with { Current = trouble, CurrentSince = since }, reason);
    }
}
