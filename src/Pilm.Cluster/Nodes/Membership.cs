using Akka.Actor;
using Akka.Cluster;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Joins a node to the one cluster of its store. With Akka's own rule only the first seed may found a cluster, and it
/// founds a second one if it restarts behind a partition. Here any node may, but only when the store shows no live member.
/// </summary>
internal sealed class Membership(Akka.Cluster.Cluster cluster, NodeSettings settings, RunStore store)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan AbandonedUpload = TimeSpan.FromDays(1);

    // Members look silent after the store itself was away, so the silence must last.
    private const int QuietTicksToFound = 6;
    private const int TicksBetweenAsking = 6;
    private const int TicksToYield = 60;

    private readonly Presence _presence = new(settings.Database);
    private readonly string _self = settings.Listen.ToString();
    private int _quietTicks,
        _strangerTicks,
        _askedAgo = TicksBetweenAsking;
    private bool _hasSchema,
        _isStoreAway,
        _wasUp;

    /// <summary>Returns when the node is asked to stop.</summary>
    public async Task KeepAsync(CancellationToken stopping)
    {
        for (
            ;
            !stopping.IsCancellationRequested && !cluster.IsTerminated;
            await Task.Delay(Interval, CancellationToken.None)
        )
        {
            try
            {
                if (!_hasSchema)
                    Schema.Ensure(settings.Database);
                _hasSchema = true;
                if (cluster.SelfMember.Status == MemberStatus.Up)
                    Stay();
                else if (!_wasUp && cluster.State.Members.IsEmpty)
                    Join();
                _isStoreAway = false;
            }
            catch (StoreUnavailableException error)
            {
                if (!_isStoreAway)
                    settings.Log($"waiting for the store: {error.Message}");
                (_isStoreAway, _quietTicks) = (true, 0);
            }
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

    private void Join()
    {
        var others = _presence.Members().Where(member => member.Address != _self).ToList();
        Endpoint[] live =
        [
            .. others
                .Where(member => member.IsLive)
                .Select(member => Endpoint.Parse(member.Address))
                .OfType<Endpoint>(),
        ];
        _quietTicks = live.Length > 0 ? 0 : _quietTicks + 1;
        if (_quietTicks >= (others.Count == 0 ? 1 : QuietTicksToFound) && _presence.Hold("founder", _self))
        {
            _presence.Announce(_self);
            cluster.Join(cluster.SelfAddress);
            return;
        }

        Address[] contacts =
        [
            .. live.Union(settings.Seeds)
                .Except([settings.Listen])
                .Select(endpoint => endpoint.ToAddress(cluster.SelfAddress.Protocol, cluster.SelfAddress.System)),
        ];
        if (contacts.Length == 0 || _askedAgo++ < TicksBetweenAsking)
            return;
        _askedAgo = 0;
        cluster.JoinSeedNodes(contacts);
    }

    private void Stay()
    {
        _presence.Announce(_self);
        if (!_wasUp)
        {
            _wasUp = true;
            settings.Log($"{_self} is up, in a cluster of {cluster.State.Members.Count}");
            store.Blobs.DeleteOrphans(AbandonedUpload);
            _presence.ForgetSilent();
        }

        // Should two clusters share a store after all, the one without the lowest address gives way.
        string[] members = [.. cluster.State.Members.Select(member => Endpoint.Of(member.Address).ToString())];
        bool isOutranked =
            _presence.Members().FirstOrDefault(member => member.IsLive).Address is { } lowest
            && !members.Contains(lowest);
        _strangerTicks = isOutranked ? _strangerTicks + 1 : 0;
        if (_strangerTicks != TicksToYield)
            return;
        settings.Log("another cluster uses this store; leaving this one to join it");
        cluster.Leave(cluster.SelfAddress);
    }
}
