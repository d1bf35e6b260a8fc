using System.Diagnostics;
using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>A node's life in a cluster: it joins, keeps announcing itself in the store, and knows when to go.</summary>
internal sealed class Membership(Akka.Cluster.Cluster cluster, NodeSettings settings, RunStore store, BrokenLinks links)
{
    // Well within the lifetime of an announcement.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan Glance = Tick / 5;

    private readonly Joining _joining = new(cluster, settings.Announcement, settings.Seeds, store.Presence, links);
    private readonly DeadMembers _dead = new(cluster, settings.Log, settings.Clock);
    private readonly WaitLog _waits = new("this node", settings.Log);
    private readonly Announcement _self = settings.Announcement;
    private volatile MembershipState _state = new(settings.Clock);
    private bool _wasUp;

    public bool IsUp => !cluster.IsTerminated && cluster.SelfMember.Status == MemberStatus.Up;

    public bool HasStore => _state.HasStore;

    public Wait? Wait => _waits.Current;

    private bool IsOutside => !_wasUp && cluster.State.Members.IsEmpty;

    /// <summary>Returns when the node is asked to stop, has been removed, or must leave.</summary>
    /// <param name="anyHasStore">Asks the members.</param>
    /// <param name="stopping">Asks it to stop.</param>
    /// <exception cref="InputException">A later release has written the store.</exception>
    public async Task KeepAsync(Func<Task<bool>> anyHasStore, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested && !cluster.IsTerminated)
        {
            if (await TickAsync(anyHasStore) is { } reasonToLeave)
            {
                settings.Log(reasonToLeave);
                return;
            }
            await PauseAsync();
        }
    }

    /// <summary>Takes one step, and returns the reason to leave if there is one.</summary>
    public async Task<string?> TickAsync(Func<Task<bool>> anyHasStore)
    {
        await VisitStoreAsync();
        var view = new SelfView(
            Status: IsOutside ? null : cluster.SelfMember.Status,
            IsAsking: _joining.IsAsking && settings.CanRestart,
            AnyHasStore: _state.DidStoreAnswer || (IsUp && await anyHasStore())
        );
        (_state, string? reasonToLeave) = _state.Decide(view);
        return reasonToLeave;
    }

    public void Withdraw()
    {
        try
        {
            if (_state.DidStoreAnswer)
                store.Presence.Withdraw(_self.Address);
        }
        catch (StoreUnavailableException)
        {
            // The row goes stale by itself.
        }
    }

    // It ends early when a member becomes unreachable, since every run waits until a dead one is downed.
    private async Task PauseAsync()
    {
        int unreachable = cluster.State.Unreachable.Count;
        var paused = Stopwatch.StartNew();
        while (paused.Elapsed < Tick && cluster.State.Unreachable.Count <= unreachable)
            await Task.Delay(Glance);
    }

    private async Task VisitStoreAsync()
    {
        try
        {
            store.EnsureSchema();
            _waits.Note(IsOutside ? await _joining.TickAsync() : await StayAsync());
            _state = _state.StoreAnswered();
        }
        catch (StoreUnavailableException error)
        {
            _waits.Note(error.Wait);
            _state = _state.StoreFailed();
            _joining.ForgetQuiet();
            _dead.ForgetSilence();
        }
    }

    private async Task<Wait?> StayAsync()
    {
        if (!IsUp)
            return new Wait(WaitCause.Membership, $"It is {Names.Of(cluster.SelfMember.Status)} in the cluster.");

        store.Presence.Announce(_self);
        if (!_wasUp)
        {
            _wasUp = true;
            settings.Log($"{_self.Address} is up, in a cluster of {cluster.State.Members.Count}");
            store.Presence.ForgetSilent();
        }
        List<KnownMember> known = store.Presence.Members();
        _state = _state.Ranked(known, cluster.State.Members.Select(member => Endpoint.Of(member).ToString()));
        links.Note(cluster.State.Unreachable.Select(Endpoint.Of));
        await _dead.DownAsync(known);
        return null;
    }
}
