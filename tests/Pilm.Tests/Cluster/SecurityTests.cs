using System.Net;
using Pilm.Cluster;
using Pilm.Cluster.Nodes;

namespace Pilm.Tests.Cluster;

/// <summary>What a node refuses and warns of. None of these opens a socket.</summary>
public sealed class SecurityTests : IDisposable
{
    private static readonly SecurityOptionNames Flags = new("--cert", "--ca", "--insecure", "--strict", "--bind");

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("db.invalid/pilm", true)]
    [InlineData("db.invalid/pilm?sslmode=require", true)]
    [InlineData("localhost/pilm?host=db.invalid", true)]
    [InlineData("db.invalid/pilm?sslmode=verify-full", false)]
    [InlineData("localhost/pilm", false)]
    [InlineData("[::1]/pilm", false)]
    public void A_remote_database_without_verified_TLS_is_refused_unless_allowed(string place, bool isExposed)
    {
        string url = $"postgresql://pilm:hunter2@{place}";
        var hosted = new PilmNodeOptions { Listen = "127.0.0.1:4053", Store = url };
        var allowed = new PilmNodeOptions
        {
            Listen = "127.0.0.1:4053",
            Store = url,
            Insecure = true,
        };
        Assert.Equal(isExposed, allowed.ToSettings().Warnings().Any(warning => warning.Contains("verified TLS")));
        if (!isExposed)
        {
            Assert.Empty(hosted.ToSettings().Warnings());
            return;
        }

        Assert.Contains("Insecure allows it", Assert.Throws<ArgumentException>(hosted.ToSettings).Message);
        Outcome refusal = NodeThatCannotStart(url).Expect(2, "without verified TLS").Expect(2, "--insecure allows it");
        Assert.DoesNotContain("hunter2", refusal.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("pilm:hunter2@localhost/pilm", "PILM_STORE")]
    [InlineData("pilm@localhost/pilm?password=hunter2", "PILM_STORE")]
    [InlineData("pilm@localhost/pilm?PWD=hunter2", "PILM_STORE")]
    [InlineData("pilm@localhost/pilm?sslpassword=hunter2", "PILM_STORE")]
    [InlineData("pilm@localhost/pilm", "no-such-token")]
    [InlineData("/pilm", "names no host")]
    public void A_password_on_the_command_line_is_refused(string address, string said)
    {
        Outcome refusal = NodeThatCannotStart($"postgresql://{address}").Expect(2, said);
        Assert.DoesNotContain("hunter2", refusal.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--strict --insecure", "exclude each other")]
    [InlineData("--bind node.invalid:4053", "needs mutual TLS")]
    public void An_unsafe_node_is_refused(string options, string said) =>
        Outcome.Of(["node", "--store", $"sqlite:{_scratch["unused.db"]}", .. options.Split(' ')]).Expect(2, said);

    [Theory]
    [InlineData("127.0.1.1", true, "0.0.0.0", true)]
    [InlineData("127.0.1.1", false, "a.example", true)]
    [InlineData("192.0.2.1", true, "a.example", false)]
    public void A_name_that_means_loopback_is_noticed(string resolved, bool hasTls, string bound, bool warns)
    {
        var binding = Binding.For(new Endpoint("a.example", 4053), hasTls, "--bind", _ => [IPAddress.Parse(resolved)]);
        Assert.Equal((new Endpoint(bound, 4053), warns), (binding.Endpoint, binding.Warning is not null));
    }

    [Fact]
    public void Certificates_warn_of_their_end_and_are_renewed_without_a_break_in_trust()
    {
        NodeIdentity old = Issue(days: 1);
        Assert.Contains("is valid only until", old.Warning, StringComparison.Ordinal);

        NodeIdentity renewed = Issue(days: 3650);
        Assert.Null(renewed.Warning);
        Assert.InRange((renewed.Expiry - DateTime.UtcNow).TotalDays, 3649, 3650);
        Assert.True(Certificates.IsIssuedBy(old.Certificate, renewed.Authority));
        Assert.True(Certificates.IsIssuedBy(renewed.Certificate, old.Authority));

        NodeIdentity brief = Issue(days: 2);
        Assert.Equal(renewed.Authority.Thumbprint, brief.Authority.Thumbprint);
        Assert.InRange((brief.Expiry - DateTime.UtcNow).TotalDays, 1, 2);
    }

    [Fact]
    public void An_authority_that_has_expired_is_named_and_can_be_renewed()
    {
        DateTimeOffset past = DateTimeOffset.UtcNow.AddHours(-1);
        using var authority = Certificates.NewAuthority(past);
        using var key = System.Security.Cryptography.X509Certificates.ECDsaCertificateExtensions.GetECDsaPrivateKey(
            authority
        )!;
        _scratch.Write("ca-key.pem", Certificates.ToPem(authority, key));
        _scratch.Write("ca.pem", authority.ExportCertificatePem());
        _scratch.Write("node-a.example.pem", Certificates.Issue(authority, ["a.example"], past.AddSeconds(-1)));
        Assert.Contains("has expired", Assert.Throws<InputException>(Load).Message, StringComparison.Ordinal);
        Assert.Null(Issue(days: 100).Warning);
    }

    public void Dispose() => _scratch.Dispose();

    // Should the store pass, the missing token ends the node before it connects to anything.
    private Outcome NodeThatCannotStart(string store) =>
        Outcome.Of("node", "--store", store, "--token-file", _scratch["no-such-token"]);

    private NodeIdentity Load() => NodeIdentity.Load(_scratch["node-a.example.pem"], _scratch["ca.pem"], Flags)!;

    private NodeIdentity Issue(int days)
    {
        Outcome.Of("certs", "--hosts", "a.example", "--days", $"{days}", "--out", _scratch.Path).Expect(0);
        return Load();
    }
}
