using System.Net;
using System.Net.Sockets;
using Pilm.Cluster.Storage;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>A database that moves to another server, or is made anew, under running nodes.</summary>
public sealed class FailoverTests : IDisposable
{
    private const string Write = "CREATE TABLE IF NOT EXISTS written ()";

    private readonly Scratch _scratch = new();

    [FactWith(Needs.Postgres)]
    public void A_node_follows_its_database_to_the_standby_and_fills_one_that_is_made_anew()
    {
        using var primary = new PostgresServer();
        using PostgresServer standby = primary.NewStandby();
        string both = primary.Url.Replace("@", $"@127.0.0.1:{standby.Port},");
        using TestCluster cluster = new TestCluster($"{both}?target_session_attrs=read-write", 1).Start(0);
        cluster.WaitForMembers(1);
        Cadastre.Generate(3000, 1).Write(_scratch["input"]);
        string[] solve =
        [
            "solve",
            _scratch["input"],
            .. "--blocks 4 --mu-rule coupling --max-iterations 150".Split(' '),
        ];
        Outcome.Of([.. solve, "--name", "run", "--detach", .. cluster.Client]).Expect(0);
        cluster[0].WaitFor(": iteration 3,");

        primary.Crash();
        cluster[0].WaitFor("The store is away");
        standby.Promote();

        int exit = Outcome.Of([.. solve, "--out", _scratch["embedded"]]).Exit;
        Outcome.Of(["resume", "run", "--out", _scratch["remote"], .. cluster.Client]).Expect(exit);
        Assert.Equal(Written.Points(_scratch["embedded"]), Written.Points(_scratch["remote"]));

        var beside = Database.FromUrl(standby.UrlOf("template1"));
        beside.Execute("DROP DATABASE postgres WITH (FORCE)");
        beside.Execute("CREATE DATABASE postgres");
        beside.Close();
        cluster.WaitFor(status => status is { Runs: [], Waits: [] });
        Outcome.Of(["solve", Places.Village, "--out", _scratch["village"], .. cluster.Client]).Expect(0);
    }

    [FactWith(Needs.Postgres)]
    public void Connections_to_a_server_that_has_become_read_only_are_given_up()
    {
        using var server = new PostgresServer();
        var beside = Database.FromUrl(server.UrlOf("template1"));
        var database = Database.FromUrl(server.Url);

        // The setting stays with the connection, as the old server does when its name moves on.
        beside.Execute("ALTER DATABASE postgres SET default_transaction_read_only = on");
        database.Execute("SELECT 1");
        beside.Execute("ALTER DATABASE postgres RESET default_transaction_read_only");

        Assert.Equal(StoreFault.Away, Assert.Throws<StoreUnavailableException>(() => database.Execute(Write)).Fault);
        database.Execute(Write);
    }

    [FactWith(Needs.Postgres)]
    public void A_silent_server_of_the_list_is_not_waited_for_again()
    {
        using var silent = new TcpListener(IPAddress.Loopback, Running.FreePort());
        silent.Start();
        using var server = new PostgresServer();
        var database = Database.FromUrl(server.Url.Replace("@", $"@{silent.LocalEndpoint},"));
        database.Execute(Write);
        while (silent.Pending())
            silent.AcceptSocket().Dispose();

        database.Close();
        database.Execute(Write);

        Assert.False(silent.Pending());
    }

    public void Dispose() => _scratch.Dispose();
}
