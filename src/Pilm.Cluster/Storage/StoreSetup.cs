using Akka.Actor;
using Akka.Actor.Setup;

namespace Pilm.Cluster.Storage;

/// <summary>Hands the database to the masters and the lease, which Akka makes from its type name.</summary>
internal sealed class StoreSetup(Database database) : Setup
{
    private Database Database { get; } = database;

    public static Database DatabaseOf(ActorSystem system) => system.Settings.Setup.Get<StoreSetup>().Value.Database;
}
