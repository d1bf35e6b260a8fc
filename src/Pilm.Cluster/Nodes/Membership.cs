using Akka.Actor;
using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Joins a node to the one cluster of its store. With Akka's own rule only the first seed may found a cluster, and it
/// founds a second one if it restarts behind a partition. Here any node may, but only when the store shows no live
/// member.
/// </summary>
internal sealed class Membership(Akka.Cluster.Cluster cluster, NodeSettings settings, RunStore store)
{
    private const string FounderLease = "founder";

    // Members look silent after the store itself was away, so the silence must last.
    private const int QuietTicksToFound = 6;

    // Each request to join replaces the one before, which needs time to be answered.
    private const int TicksBetweenJoinRequests = 6;

    // Long enough for the row of a member that has just been downed to go stale.
    private const int OutrankedTicksToLeave = 60;

    // Well within the lifetime of an announcement.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    // No upload that is still going on is this old.
    private static readonly TimeSpan AbandonedUploadAge = TimeSpan.FromDays(1);

    private readonly Presence _presence = new(settings.Database);
    private readonly string _self = settings.Listen.ToString();
    private int _quietTicks;
    private int _outrankedTicks;
    private int _ticksSinceJoinRequest = TicksBetweenJoinRequests;
    private bool _hasSchema;
    private bool _isStoreAway;
    private bool _wasUp;

    /// <summary>Returns when the node is asked to stop.</summary>
    public async Task KeepAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested && !cluster.IsTerminated)
        {
            try
            {
                OnTick();
                _isStoreAway = false;
            }
            catch (StoreUnavailableException error)
            {
                if (!_isStoreAway)
                    settings.Log($"waiting for the store: {error.Message}");
                _isStoreAway = true;
                _quietTicks = 0;
            }
            await Task.Delay(Tick, CancellationToken.None);
        }
    }

    public void Withdraw()
    {
        try
        {
            if (!_isStoreAway)
                _presence.Withdraw(_self);
        }
        catch (StoreUnavailableException)
        {
            // The row goes stale by itself.
        }
    }

    private void OnTick()
    {
        if (!_hasSchema)
        {
            Schema.Ensure(settings.Database);
            _hasSchema = true;
        }
        if (cluster.SelfMember.Status == MemberStatus.Up)
            Stay();
        else if (!_wasUp && cluster.State.Members.IsEmpty)
            FoundOrJoin();
    }

    private void FoundOrJoin()
    {
        List<KnownMember> others = _presence.Members().FindAll(member => member.Address != _self);
        List<Endpoint> live = [];
        foreach (KnownMember member in others)
        {
            if (member.IsLive && Endpoint.Parse(member.Address) is { } endpoint)
                live.Add(endpoint);
        }

        _quietTicks = live.Count > 0 ? 0 : _quietTicks + 1;
        bool mayFound = others.Count == 0 || _quietTicks >= QuietTicksToFound;
        if (mayFound && _presence.Hold(FounderLease, _self))
        {
            _presence.Announce(_self);
            cluster.Join(cluster.SelfAddress);
            return;
        }
        AskToJoin([.. live.Union(settings.Seeds).Except([settings.Listen])]);
    }

    private void AskToJoin(Endpoint[] contacts)
    {
        if (contacts.Length == 0)
            return;
        if (_ticksSinceJoinRequest < TicksBetweenJoinRequests)
        {
            _ticksSinceJoinRequest++;
            return;
        }
        _ticksSinceJoinRequest = 0;
        Address self = cluster.SelfAddress;
        cluster.JoinSeedNodes(Array.ConvertAll(contacts, contact => contact.ToAddress(self.Protocol, self.System)));
    }

    private void Stay()
    {
        _presence.Announce(_self);
        if (!_wasUp)
        {
            _wasUp = true;
            settings.Log($"{_self} is up, in a cluster of {cluster.State.Members.Count}");
            store.Blobs.DeleteOrphans(AbandonedUploadAge);
            _presence.ForgetSilent();
        }

        _outrankedTicks = IsOutranked() ? _outrankedTicks + 1 : 0;
        if (_outrankedTicks == OutrankedTicksToLeave)
        {
            settings.Log("another cluster uses this store; leaving this one to join it");
            cluster.Leave(cluster.SelfAddress);
        }
    }

    // Should two clusters share a store after all, the one without the lowest live address gives way.
    private bool IsOutranked()
    {
        string[] ours = [.. cluster.State.Members.Select(member => Endpoint.Of(member.Address).ToString())];
        List<KnownMember> live = _presence.Members().FindAll(member => member.IsLive);
        return live.Count > 0 && !ours.Contains(live[0].Address);
    }
}
