using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

// A process's first handshake loads the system's certificates, within the five seconds that a connection may take.
[Collection(nameof(Alone))]
public class StoreTrustTests
{
    [FactWith(Needs.Postgres)]
    public void A_database_is_trusted_only_with_a_certificate_from_the_given_authority()
    {
        using var scratch = new Scratch();
        using var server = new PostgresServer();
        foreach (string authority in (string[])["ours", "theirs"])
            Outcome.Of("certs", "--hosts", "127.0.0.1", "--out", scratch[authority]).Expect(0);
        Assert.Equal(StoreFault.Refusing, Assert.Throws<StoreUnavailableException>(() => Connect("ours")).Fault);

        server.RestartWithTls(scratch["ours/node-127.0.0.1.pem"]);
        Connect("ours");
        Assert.Equal(StoreFault.Refusing, Assert.Throws<StoreUnavailableException>(() => Connect("theirs")).Fault);

        void Connect(string authority)
        {
            string root = Uri.EscapeDataString(scratch[$"{authority}/ca.pem"]);
            Database.FromUrl($"{server.Url}?sslmode=verify-full&sslrootcert={root}").Execute("SELECT 1");
        }
    }
}
