using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>A node's life in a cluster: it joins, keeps announcing itself in the store, and knows when to go.</summary>
internal sealed class Membership
{
    // Well within the lifetime of an announcement.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    private readonly Akka.Cluster.Cluster _cluster;
    private readonly NodeSettings _settings;
    private readonly RunStore _store;
    private readonly Announcement _self;
    private readonly Joining _joining;
    private readonly BrokenLinks _links;
    private readonly DeadMembers _dead;
    private readonly WaitLog _waits;
    private volatile MembershipState _state;
    private bool _wasUp;

    public Membership(Akka.Cluster.Cluster cluster, NodeSettings settings, RunStore store, BrokenLinks links)
    {
        _cluster = cluster;
        _settings = settings;
        _store = store;
        _self = new Announcement(settings.Listen.ToString(), Build.Release, Build.Arithmetic, settings.MemoryBytes);
        _links = links;
        _joining = new Joining(cluster, _self, settings.Seeds, _store.Presence, links);
        _dead = new DeadMembers(cluster, settings.Log, settings.Clock);
        _waits = new WaitLog("this node", settings.Log);
        _state = new MembershipState(settings.Clock);
    }

    public bool IsUp => !_cluster.IsTerminated && _cluster.SelfMember.Status == MemberStatus.Up;

    public bool HasStore => _state.HasStore;

    public Wait? Wait => _waits.Current;

    private bool IsOutside => !_wasUp && _cluster.State.Members.IsEmpty;

    /// <summary>Returns when the node is asked to stop, has been removed, or must leave.</summary>
    /// <param name="anyHasStore">Asks the members.</param>
    /// <param name="stopping">Asks it to stop.</param>
    /// <exception cref="InputException">A later release has written the store.</exception>
    public async Task KeepAsync(Func<Task<bool>> anyHasStore, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested && !_cluster.IsTerminated)
        {
            if (await TickAsync(anyHasStore) is { } reasonToLeave)
            {
                _settings.Log(reasonToLeave);
                return;
            }
            await Task.Delay(Tick, CancellationToken.None);
        }
    }

    /// <summary>Takes one step, and returns the reason to leave if there is one.</summary>
    public async Task<string?> TickAsync(Func<Task<bool>> anyHasStore)
    {
        await VisitStoreAsync();
        var view = new SelfView(
            Status: IsOutside ? null : _cluster.SelfMember.Status,
            IsAsking: _joining.IsAsking && _settings.CanRestart,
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
                _store.Presence.Withdraw(_self.Address);
        }
        catch (StoreUnavailableException)
        {
            // The row goes stale by itself.
        }
    }

    private async Task VisitStoreAsync()
    {
        try
        {
            _store.EnsureSchema();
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
            return new Wait(WaitCause.Membership, $"It is {Names.Of(_cluster.SelfMember.Status)} in the cluster.");

        _store.Presence.Announce(_self);
        if (!_wasUp)
        {
            _wasUp = true;
            _settings.Log($"{_self.Address} is up, in a cluster of {_cluster.State.Members.Count}");
            _store.Presence.ForgetSilent();
        }
        List<KnownMember> known = _store.Presence.Members();
        _state = _state.Ranked(known, _cluster.State.Members.Select(member => Endpoint.Of(member).ToString()));
        _links.Note(_cluster.State.Unreachable.Select(Endpoint.Of));
        await _dead.DownAsync(known);
        return null;
    }
}
