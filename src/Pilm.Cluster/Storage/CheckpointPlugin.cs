using Akka.Persistence;
using Akka.Persistence.Snapshot;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>Gives Akka.Persistence the <see cref="Checkpoints"/> as a master's snapshots.</summary>
internal sealed class CheckpointPlugin : SnapshotStore
{
    /// <summary>Its section in hocon/pilm.conf.</summary>
    public const string Id = "pilm.checkpoints";

    private readonly Checkpoints _checkpoints = new(StoreSetup.DatabaseOf(Context.System));

    protected override Task<SelectedSnapshot?> LoadAsync(
        string persistenceId,
        SnapshotSelectionCriteria criteria,
        CancellationToken cancellationToken
    ) =>
        Threads.Start(() =>
            _checkpoints.Load(RunRecord.IdIn(persistenceId), criteria.MaxSequenceNr) is var (sequence, checkpoint)
                ? new SelectedSnapshot(new SnapshotMetadata(persistenceId, sequence, DateTime.MinValue), checkpoint)
                : null
        );

    protected override Task SaveAsync(SnapshotMetadata metadata, object snapshot, CancellationToken cancellationToken)
    {
        string run = RunRecord.IdIn(metadata.PersistenceId);
        return Threads.Start(() => _checkpoints.Save(run, metadata.SequenceNr, ((Checkpoint)snapshot).State!));
    }

    protected override Task DeleteAsync(SnapshotMetadata metadata, CancellationToken cancellationToken) =>
        DeleteAsync(metadata.PersistenceId, metadata.SequenceNr, metadata.SequenceNr);

    protected override Task DeleteAsync(
        string persistenceId,
        SnapshotSelectionCriteria criteria,
        CancellationToken cancellationToken
    ) => DeleteAsync(persistenceId, criteria.MinSequenceNr, criteria.MaxSequenceNr);

    private Task DeleteAsync(string persistenceId, long first, long last) =>
        Threads.Start(() => _checkpoints.Delete(RunRecord.IdIn(persistenceId), first, last));
}
