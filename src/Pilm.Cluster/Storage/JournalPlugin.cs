using System.Collections.Immutable;
using System.Data.Common;
using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>
/// The masters' journal. An event is written by one statement, and whatever its row says, it is read as a
/// <see cref="RunEvent"/>. A number can be written only once, which is how a master learns that it was replaced.
/// </summary>
internal sealed class JournalPlugin : AsyncWriteJournal
{
    /// <summary>Its section in hocon/pilm.conf.</summary>
    public const string Id = "pilm.journal";

    private readonly Database _database = StoreSetup.DatabaseOf(Context.System);

    public override Task ReplayMessagesAsync(
        IActorContext context,
        string persistenceId,
        long fromSequenceNr,
        long toSequenceNr,
        long max,
        Action<IPersistentRepresentation> recoveryCallback
    )
    {
        const string Sql = """
            SELECT sequence_number, message FROM journal WHERE persistence_id = @0 AND sequence_number BETWEEN @1 AND @2
            ORDER BY sequence_number LIMIT @3
            """;
        return Threads.Start(() =>
            _database.Query(Sql, ReadEvent, persistenceId, fromSequenceNr, toSequenceNr, max).ForEach(recoveryCallback)
        );

        IPersistentRepresentation ReadEvent(DbDataReader row) =>
            new Persistent(EventFormat.Read(row.GetFieldValue<byte[]>(1)), row.GetInt64(0), persistenceId);
    }

    public override Task<long> ReadHighestSequenceNrAsync(
        string persistenceId,
        long fromSequenceNr,
        CancellationToken cancellationToken
    )
    {
        const string Sql = "SELECT coalesce(max(sequence_number), 0) FROM journal WHERE persistence_id = @0";
        return Threads.Start(() => _database.Query(Sql, row => row.GetInt64(0), persistenceId)[0]);
    }

    // A master persists one event at a time, so each of these writes holds one.
    protected override Task<IImmutableList<Exception>?> WriteMessagesAsync(
        IEnumerable<AtomicWrite> messages,
        CancellationToken cancellationToken
    )
    {
        IPersistentRepresentation[] events =
        [
            .. messages.Select(write => ((IEnumerable<IPersistentRepresentation>)write.Payload).Single()),
        ];
        return Threads.Start<IImmutableList<Exception>?>(() =>
        {
            Array.ForEach(events, Write);
            return null;
        });
    }

    // Events go only with their run.
    protected override Task DeleteMessagesToAsync(
        string persistenceId,
        long toSequenceNr,
        CancellationToken cancellationToken
    ) => throw new NotSupportedException();

    private void Write(IPersistentRepresentation entry)
    {
        string sql = $"""
            INSERT INTO journal (created, deleted, persistence_id, sequence_number, message, identifier)
            VALUES ({_database.Now}, false, @0, @1, @2, {PilmSerializer.Id})
            ON CONFLICT DO NOTHING
            """;
        byte[] message = EventFormat.Write((RunEvent)entry.Payload);
        if (_database.Execute(sql, entry.PersistenceId, entry.SequenceNr, message) == 0)
            throw new StoreUnavailableException(RunTable.AnotherMaster);
    }
}
