using Akka.Actor;
using Akka.Coordination;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// The singleton's lease, kept in the store. Akka runs the singleton only while this is held, so that one which wakes
/// from a freeze cannot snatch the runs back from its successor.
/// </summary>
internal sealed class MasterLease(LeaseSettings settings, ExtendedActorSystem system) : Lease(settings)
{
    private readonly Presence _presence = new(StoreSetup.DatabaseOf(system));
    private readonly string _holder = RunRecord.NewId();
    private volatile object? _term;
    private bool _hasSeized;

    /// <summary>Its section in hocon/cluster.conf, and how soon a singleton without it tries again.</summary>
    public static LeaseUsageSettings Usage { get; } = new("pilm.lease", TimeSpan.FromMilliseconds(500));

    public override Task<bool> Acquire() => Acquire(_ => { });

    public override Task<bool> Acquire(Action<Exception?> leaseLostCallback) =>
        Threads.Start(() =>
        {
            if (TryTake() is not true)
                return false;
            object term = _term = new object();
            Threads.Start(() => Renew(term, leaseLostCallback));
            return true;
        });

    // The row stays, so that no node reports a gap while the successor takes over.
    public override Task<bool> Release()
    {
        _term = null;
        return Task.FromResult(true);
    }

    public override bool CheckLease() => _term is not null;

    // Null while the store is away.
    private bool? TryTake()
    {
        try
        {
            // A node becomes the oldest only once the one before has been removed, and need not wait for its lease.
            bool isTaken = _hasSeized
                ? _presence.Hold(Presence.MasterLease, _holder)
                : _presence.Seize(Presence.MasterLease, _holder);
            _hasSeized = true;
            return isTaken;
        }
        catch (StoreUnavailableException)
        {
            return null;
        }
    }

    private void Renew(object term, Action<Exception?> onLost)
    {
        while (!system.WhenTerminated.Wait(Settings.TimeoutSettings.HeartbeatInterval) && _term == term)
        {
            // Without the store a master can do no harm, and one that stays so for long leaves the cluster.
            if (TryTake() is not false)
                continue;
            _term = null;
            onLost(new LeaseException("Another node has become the master."));
        }
    }
}
