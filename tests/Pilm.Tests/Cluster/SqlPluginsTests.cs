using Akka.Actor.Setup;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>A hosted node in a program that uses Akka.Persistence.Sql itself.</summary>
public sealed class SqlPluginsTests
{
    private readonly Database _database = Database.Sqlite("unused.db");

    [Fact]
    public void The_node_joins_the_hosts_list_of_options()
    {
        Setup hosts = SetupNamed("MultiDataOptionsSetup");
        Setup[] ours = SqlPlugins.SetupsFor(_database, [hosts]);

        Assert.Contains(hosts, ours);
        SqlPlugins.CheckSetups(ActorSystemSetup.Create(ours));
    }

    [Fact]
    public void A_setup_that_would_replace_the_nodes_is_refused()
    {
        var ours = ActorSystemSetup.Create(SqlPlugins.SetupsFor(_database));
        Setup[] later = [SetupNamed("MultiDataOptionsSetup"), SetupNamed("DataOptionsSetup", [null])];

        Assert.All(later, hosts =>
            Assert.Throws<InvalidOperationException>(() => SqlPlugins.CheckSetups(ours.And(hosts)))
        );
    }

    // Pilm.Cluster does not pass the plugin's types on to those who use it.
    private static Setup SetupNamed(string name, params object?[] arguments)
    {
        Type type = Type.GetType($"Akka.Persistence.Sql.Config.{name}, Akka.Persistence.Sql", throwOnError: true)!;
        return (Setup)Activator.CreateInstance(type, arguments)!;
    }
}
