using System.Diagnostics;
using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>A node's life in a cluster: it joins, keeps announcing itself in the store, and knows when to go.</summary>
internal sealed class Membership
{
    // Long enough for the row of a member that has just been downed to go stale.
    private const int OutrankedTicksToLeave = 60;

    // Well within the lifetime of an announcement.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    // When the store comes back, some node is always the first to notice.
    private static readonly TimeSpan AloneInLossFor = TimeSpan.FromSeconds(3);

    // Joining and leaving need the other members' consent, which never comes if they have all died meanwhile, or if
    // remoting has lost track of a connection. A member that is merely silent holds it up for half as long.
    private static readonly TimeSpan ConsentWithin = TimeSpan.FromSeconds(20);

    private readonly Akka.Cluster.Cluster _cluster;
    private readonly NodeSettings _settings;
    private readonly RunStore _store;
    private readonly Presence _presence;
    private readonly Announcement _self;
    private readonly Joining _joining;
    private readonly BrokenLinks _links;
    private readonly DeadMembers _dead;
    private readonly WaitLog _waits;
    private readonly Stopwatch _sinceStore = Stopwatch.StartNew();
    private readonly Spell _aloneInLoss = new();
    private readonly Spell _halfIn = new();
    private readonly Spell _unanswered = new();
    private volatile bool _hasStore;
    private int _outrankedTicks;

    private bool _wasUp;

    public Membership(Akka.Cluster.Cluster cluster, NodeSettings settings, RunStore store, BrokenLinks links)
    {
        _cluster = cluster;
        _settings = settings;
        _store = store;
        _presence = store.Presence;
        _self = new Announcement(settings.Listen.ToString(), Build.Release, Build.Arithmetic, settings.MemoryBytes);
        _links = links;
        _joining = new Joining(cluster, _self, settings.Seeds, _presence, links);
        _dead = new DeadMembers(cluster, settings.Log);
        _waits = new WaitLog("this node", settings.Log);
    }

    public bool IsUp => !_cluster.IsTerminated && _cluster.SelfMember.Status == MemberStatus.Up;

    /// <summary>Whether the store has just answered. A call that hangs does not count.</summary>
    public bool HasStore => _hasStore && _sinceStore.Elapsed < Presence.Lifetime;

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
            await TickAsync();
            if (_outrankedTicks >= OutrankedTicksToLeave)
            {
                _settings.Log("another cluster uses this store; leaving this one to join it");
                return;
            }
            if (IsStuckHalfIn())
            {
                _settings.Log($"this node is still {Names.Of(_cluster.SelfMember.Status)}, and gives that up");
                return;
            }
            if (_settings.CanRestart && IsUnanswered())
            {
                _settings.Log("no member lets this node in; it drops its connections and asks again");
                return;
            }
            if (await IsAloneWithoutStoreAsync(anyHasStore))
            {
                _settings.Log("this node has lost the store and others have not; it gives up its blocks and leaves");
                return;
            }
            await Task.Delay(Tick, CancellationToken.None);
        }
    }

    public void Withdraw()
    {
        try
        {
            if (_hasStore)
                _presence.Withdraw(_self.Address);
        }
        catch (StoreUnavailableException)
        {
            // The row goes stale by itself.
        }
    }

    private async Task TickAsync()
    {
        try
        {
            _store.EnsureSchema();
            _waits.Note(IsOutside ? await _joining.TickAsync() : await StayAsync());
            _hasStore = true;
            _sinceStore.Restart();
        }
        catch (StoreUnavailableException error)
        {
            _waits.Note(error.Wait);
            _hasStore = false;
            _joining.ForgetQuiet();
            _dead.ForgetSilence();
        }
    }

    private async Task<Wait?> StayAsync()
    {
        if (!IsUp)
            return new Wait(WaitCause.Membership, $"It is {Names.Of(_cluster.SelfMember.Status)} in the cluster.");

        _presence.Announce(_self);
        if (!_wasUp)
        {
            _wasUp = true;
            _settings.Log($"{_self.Address} is up, in a cluster of {_cluster.State.Members.Count}");
            _presence.ForgetSilent();
        }
        List<KnownMember> known = _presence.Members();
        _outrankedTicks = IsOutranked(known) ? _outrankedTicks + 1 : 0;
        _links.Note(_cluster.State.Unreachable.Select(member => Endpoint.Of(member.Address)));
        await _dead.DownAsync(known);
        return null;
    }

    // Should two clusters share a store after all, the one without the lowest live address gives way.
    private bool IsOutranked(List<KnownMember> known)
    {
        string[] ours = [.. _cluster.State.Members.Select(member => Endpoint.Of(member.Address).ToString())];
        return known.Find(member => member.IsLive) is { } lowest && !ours.Contains(lowest.Address);
    }

    private bool IsStuckHalfIn() => _halfIn.LengthIf(!IsUp && !IsOutside) > ConsentWithin;

    private bool IsUnanswered() => _unanswered.LengthIf(IsOutside && _hasStore && _joining.IsAsking) > ConsentWithin;

    // If no node has the store, leaving would help no run.
    private async Task<bool> IsAloneWithoutStoreAsync(Func<Task<bool>> anyHasStore)
    {
        bool isAlone = !_hasStore && IsUp && await anyHasStore();
        return _aloneInLoss.LengthIf(isAlone) > AloneInLossFor && _sinceStore.Elapsed > Presence.GiveUpAfter;
    }

    /// <summary>Times how long a condition has held without a break.</summary>
    private sealed class Spell
    {
        private readonly Stopwatch _held = new();

        public TimeSpan LengthIf(bool holds)
        {
            if (holds)
                _held.Start();
            else
                _held.Reset();
            return _held.Elapsed;
        }
    }
}
