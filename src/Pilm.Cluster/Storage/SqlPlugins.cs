using Akka.Actor.Setup;
using Akka.Persistence.Sql.Config;
using Akka.Persistence.Sql.Snapshot;
using LinqToDB;
using LinqToDB.Common;
using LinqToDB.Interceptors;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>Puts the journal and the snapshot store of Akka.Persistence.Sql on a <see cref="Database"/>.</summary>
internal static class SqlPlugins
{
    /// <summary>Its section in hocon/pilm.conf.</summary>
    public const string Journal = "pilm.journal";

    /// <inheritdoc cref="Journal"/>
    public const string Snapshots = "pilm.snapshots";

    /// <summary>What an actor system needs for masters.</summary>
    /// <param name="database">The plugins share its connections, and so their bounds.</param>
    /// <param name="ofHost">A host's setups. It may have plugins of its own, and only one list of them counts.</param>
    public static Setup[] SetupsFor(Database database, IEnumerable<Setup>? ofHost = null)
    {
        DataOptions options = new DataOptions()
            .UseProvider(database.Provider.Name)
            .UseConnectionFactory(database.Provider, _ => database.Connect())
            .UseInterceptor(new OnlyPointers());
        var plugins = ofHost?.OfType<MultiDataOptionsSetup>().LastOrDefault() ?? new MultiDataOptionsSetup();
        plugins.AddDataOptions(Journal, options);
        plugins.AddDataOptions(Snapshots, options);
        return [new StoreSetup(database), plugins];
    }

    /// <summary>Refuses a host's setups if they would take the plugins to another database, or to none.</summary>
    public static void CheckSetups(ActorSystemSetup setups)
    {
        bool areOursKept = setups.Get<MultiDataOptionsSetup>().Value.TryGetDataOptionsFor(Journal, out _);
        if (!areOursKept || setups.Get<DataOptionsSetup>().HasValue)
        {
            throw new InvalidOperationException(
                "The host's own setup of Akka.Persistence.Sql would replace the node's. Give the host's options in a "
                    + $"{nameof(MultiDataOptionsSetup)}, and add that before the call of WithPilmNode."
            );
        }
    }

    /// <summary>Turns a plugin's failure into the error that decides whether a run waits or fails.</summary>
    public static Exception Explain(Exception failure, Database database)
    {
        // If the rollback has failed too, the cause comes last.
        Exception cause = failure is AggregateException many ? many.Flatten().InnerExceptions[^1] : failure;
        if (cause is LinqToDBConvertException)
            return new InvalidDataException(Database.BadCell, cause);

        // Events and pointers always fit their columns. So a value that the store does not take is a number that
        // has been written already.
        return database.Explain(cause) as StoreUnavailableException ?? new(RunTable.AnotherMaster, cause);
    }

    /// <summary>
    /// The plugin lets a row name its serializer and its type. This overwrites both before it looks. Events need no
    /// such care, since no master replays them.
    /// </summary>
    private sealed class OnlyPointers : EntityServiceInterceptor
    {
        public override object EntityCreated(EntityCreatedEventData eventData, object entity)
        {
            if (entity is not LongSnapshotRow row)
                return entity;
            return new LongSnapshotRow
            {
                PersistenceId = row.PersistenceId,
                SequenceNumber = row.SequenceNumber,
                Payload = row.Payload ?? [],
                SerializerId = PilmSerializer.Id,
                Manifest = PilmSerializer.PointerManifest,
            };
        }
    }
}
