using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Pilm.Cluster.Nodes;

namespace Pilm.Tests.Cluster;

/// <summary>What containers and Windows ask of a node and its tools.</summary>
public sealed class DeploymentTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory, InlineData(true, "0.0.0.0"), InlineData(false, "pilm-0.pilm")]
    public void A_secured_node_starts_before_its_name_resolves(bool hasTls, string bound)
    {
        var binding = Binding.For(new Endpoint("pilm-0.pilm", 4053), hasTls, "--bind", _ =>
            throw new SocketException()
        );
        Assert.Equal(new Endpoint(bound, 4053), binding.Endpoint);
        Assert.Contains("had no address", binding.Warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Builds_without_a_repository_are_one_release_only_if_their_sources_agree()
    {
        string first = FingerprintOf("here", "class A;");
        Assert.Equal(first, FingerprintOf("there", "class A;"));
        Assert.NotEqual(first, FingerprintOf("here", "class B;"));
        Assert.Matches(@"\(sources [0-9a-f]{12}\)$", Build.Release);
    }

    // An export would write the key in today's form. Windows refuses it altogether.
    [Fact]
    public void A_renewal_leaves_the_authoritys_key_as_it_was_written()
    {
        string[] certs = ["certs", "--hosts", "a.example", "--out", _scratch.Path];
        Outcome.Of([.. certs, "--days", "1"]).Expect(0);
        using var key = ECDsa.Create();
        key.ImportFromPem(File.ReadAllText(_scratch["ca-key.pem"]));
        string olderForm = key.ExportECPrivateKeyPem().ReplaceLineEndings("\r\n");
        _scratch.Write("ca-key.pem", $"{olderForm}\r\n{File.ReadAllText(_scratch["ca.pem"])}");

        Outcome.Of([.. certs, "--days", "100"]).Expect(0);

        Assert.Equal(
            $"{olderForm}\r\n{File.ReadAllText(_scratch["ca.pem"])}",
            File.ReadAllText(_scratch["ca-key.pem"])
        );
        Assert.True(Certificates.LoadSigner(_scratch["ca-key.pem"]).NotAfter > DateTime.Now.AddDays(99));
    }

    [Fact]
    public void The_cluster_script_uses_nothing_that_came_after_Windows_PowerShell()
    {
        string script = File.ReadAllText(Path.Combine(Places.Root, "run-cluster.ps1"));
        const string Later = @" \? |\?\?|\?\.|&&|\|\||\$Is(Windows|Linux|MacOS)| -NoProxy|-Parallel|CreateTempSub";
        Assert.StartsWith("#Requires -Version 5.1", script, StringComparison.Ordinal);
        Assert.Empty(Regex.Matches(script, Later));
    }

    public void Dispose() => _scratch.Dispose();

    private string FingerprintOf(string tree, string source)
    {
        foreach (string folder in (string[])["src/Cluster/obj", "src/Other"])
            Directory.CreateDirectory(_scratch[$"{tree}/{folder}"]);
        _scratch.Write($"{tree}/Directory.Packages.props", "<Project />");
        _scratch.Write($"{tree}/src/Other/Source.cs", source);
        _scratch.Write($"{tree}/src/Cluster/obj/Generated.cs", tree);
        string targets = _scratch[$"{tree}/src/Cluster/Sources.targets"];
        File.Copy(Path.Combine(Places.Root, "src", "Pilm.Cluster", "Sources.targets"), targets, overwrite: true);

        Running.ToEnd("dotnet", "msbuild", targets, "-t:FingerprintSources", "-nodeReuse:false").Expect(0);
        return File.ReadAllText(_scratch[$"{tree}/src/Cluster/sources.txt"]);
    }
}
