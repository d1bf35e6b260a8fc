using Npgsql;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>Addresses in the forms that libpq takes. None of these opens a socket.</summary>
public sealed class PostgresUrlTests
{
    [Theory]
    [InlineData("a.invalid", "Host=a.invalid;Port=5432")]
    [InlineData("u:p%40s?s@[::1]:6/d%20b", "Host=::1;Port=6;Username=u;Password=p@s?s;Database=d b")]
    [InlineData("a.invalid:1,[::1]/db", "Host=a.invalid;Port=1", "Host=::1;Port=5432;Database=db")]
    [InlineData("/db?host=a.invalid,b.invalid&port=1,2&target_session_attrs=any", "Port=1", "Host=b.invalid;Port=2")]
    [InlineData("%2Frun%2Fpostgresql/db?port=7", "Host=/run/postgresql;Port=7")]
    [InlineData("?host=/run/postgresql&dbname=db&user=u", "Host=/run/postgresql;Database=db;Username=u")]
    [InlineData("localhost/db?target_session_attrs=primary&connect_timeout=9", "Timeout=9")]
    [InlineData("localhost/db?application_name=north&options=-c%20a%3Db", "Application Name=north;Options=-c a=b")]
    [InlineData("localhost/db?channel_binding=require&gssencmode=disable", "Channel Binding=Require")]
    [InlineData("localhost/db?sslcert=c&sslkey=k&sslrootcert=r", "SSL Certificate=c;SSL Key=k;Root Certificate=r")]
    [InlineData("localhost/db?sslrootcert=system&sslnegotiation=direct", "SSL Mode=VerifyFull;SSL Negotiation=Direct")]
    [InlineData("localhost/db?keepalives=1&keepalives_idle=8", "TCP Keepalive=true;TCP Keepalive Time=8")]
    [InlineData("localhost/db?require_auth=scram-sha-256", "Require Auth=ScramSHA256")]
    [InlineData("localhost/db?Maximum%20Pool%20Size=4&passfile=f", "Maximum Pool Size=4;Passfile=f")]
    public void An_address_means_what_it_does_to_libpq(string address, params string[] servers)
    {
        NpgsqlConnectionStringBuilder[] found = PostgresUrl.ToServers($"postgresql://{address}")!;
        Assert.Equal(servers.Length, found.Length);
        foreach (var (meaning, server) in servers.Zip(found))
        {
            var expected = new NpgsqlConnectionStringBuilder(meaning);
            Assert.All(expected.Keys, keyword => Assert.Equal(expected[keyword], server[keyword]));
        }
    }

    [Theory]
    [InlineData("u:hunter2@localhost/db?target_session_attrs=standby", "must be read-write")]
    [InlineData("u:hunter2@localhost/db?connect_timeout=soon", "'connect_timeout' is unknown or has a wrong value")]
    [InlineData("u:hunter2@a.invalid,b.invalid/db?port=1,2,3", "The store must be")]
    [InlineData("u:hunter2@localhost:99999/db", "The store must be")]
    [InlineData("u:12/hunter2@localhost/db", "Percent-encode")]
    public void A_wrong_address_is_refused_without_its_password(string address, string said)
    {
        string refusal = Assert.Throws<InputException>(() => Database.FromUrl($"postgresql://{address}")).Message;
        Assert.Contains(said, refusal, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", refusal, StringComparison.Ordinal);
    }

    [Theory, InlineData("localhost:1,[::1]:2", false), InlineData("localhost:1,db.invalid:2", true)]
    public void Every_server_of_a_list_needs_TLS_or_this_machine(string servers, bool isExposed) =>
        Assert.Equal(isExposed, Database.FromUrl($"postgresql://{servers}/db").Exposure is not null);
}
