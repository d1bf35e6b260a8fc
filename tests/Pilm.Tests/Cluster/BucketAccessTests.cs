using Pilm.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>Whom a node calls for its object store, with which keys, and what it makes of a refusal.</summary>
public sealed class BucketAccessTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("http://key:hunter2@objects.invalid/runs", true)]
    [InlineData("https://key:hunter2@objects.invalid/runs", false)]
    [InlineData("http://key:hunter2@localhost:8333/runs/folder?region=north", false)]
    [InlineData("http://key:hunter2@[::1]/runs", false)]
    public void Plain_HTTP_to_another_machine_is_refused_unless_allowed(string address, bool isExposed)
    {
        PilmNodeOptions Options(bool insecure) =>
            new()
            {
                Listen = "127.0.0.1:4053",
                Store = "sqlite:unused.db",
                ObjectStore = address,
                Insecure = insecure,
            };
        string warnings = string.Concat(Options(insecure: true).ToSettings().Warnings());
        string refusal = Record.Exception(Options(insecure: false).ToSettings)?.Message ?? "";

        Assert.Equal(isExposed, warnings.Contains("objects.invalid is reached without TLS"));
        Assert.Equal(isExposed, refusal.Contains("Insecure allows it"));
        Assert.DoesNotContain("hunter2", warnings + refusal, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("https://key:hunter2@localhost/runs", "PILM_OBJECT_STORE")]
    [InlineData("https://key:12/hunter2@localhost/runs", "percent-encode")]
    [InlineData("https://localhost/runs?secret=hunter2", "only options")]
    [InlineData("https://localhost/", "host:port/bucket")]
    [InlineData("s3://runs/folder", "Name the server")]
    public void A_secret_on_the_command_line_or_a_wrong_address_is_refused(string address, string said)
    {
        // Should the address pass, the missing token ends the node before it connects to anything.
        string[] node = ["node", "--store", "sqlite:unused.db", "--token-file", _scratch["no-such-token"]];
        Outcome refusal = Outcome.Of([.. node, "--object-store", address]).Expect(2, said);
        Assert.DoesNotContain("hunter2", refusal.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(507, "XMinioStorageFull", nameof(StoreFault.Full))]
    [InlineData(403, "QuotaExceeded", nameof(StoreFault.Full))]
    [InlineData(503, "SlowDown", nameof(StoreFault.Away))]
    [InlineData(400, "RequestTimeout", nameof(StoreFault.Away))]
    [InlineData(400, "AuthorizationHeaderMalformed", nameof(StoreFault.Refusing))]
    [InlineData(404, "NoSuchBucket", nameof(StoreFault.Refusing))]
    public void Answers_that_will_not_pass_are_told_from_those_that_will(int status, string code, string fault)
    {
        using var server = new RefusingServer(status, code);
        var address = BucketAddress.Parse($"{server.Url.Replace("//", "//who:hunter2@")}/runs?region=north");
        var database = Database.FromUrl($"sqlite:{_scratch["store.db"]}", address);
        Schema.Ensure(database);

        var error = Assert.Throws<StoreUnavailableException>(() =>
            new Blobs(database).Write(new BlobKey("run", BlobKey.Job), stream => stream.WriteByte(1))
        );

        Assert.Equal(fault, $"{error.Fault}");
        Assert.Equal(error.Fault == StoreFault.Full, database.LackOfSpace is not null);
        Assert.StartsWith($"The object store {server.Url}/runs answers {status} {code}.", error.Message);
        Assert.DoesNotContain("who", error.Message, StringComparison.Ordinal);
        Assert.Contains("/north/s3/", server.Signers.First(), StringComparison.Ordinal);
        Assert.Equal(0, new Blobs(database).LengthOf(new BlobKey("run", BlobKey.Job)));
        database.Close();
    }

    [Fact]
    public void A_node_calls_only_the_server_that_it_was_given_whatever_the_SDK_is_told()
    {
        using var elsewhere = new RefusingServer(404, "Elsewhere");
        using var named = new RefusingServer(307, "TemporaryRedirect", redirectTo: elsewhere.Url);
        (string, string)[] environment =
        [
            ("HOME", _scratch.Path),
            ("AWS_CONFIG_FILE", _scratch["config"]),
            ("AWS_SHARED_CREDENTIALS_FILE", _scratch["credentials"]),
            ("AWS_PROFILE", "survey"),
            ("AWS_ACCESS_KEY_ID", ""),
            ("AWS_DEFAULTS_MODE", "auto"),
            ("AWS_EC2_METADATA_DISABLED", "false"),
            ("AWS_EC2_METADATA_SERVICE_ENDPOINT", elsewhere.Url),
            ("AWS_CONTAINER_CREDENTIALS_FULL_URI", elsewhere.Url),
            ("AWS_ENDPOINT_URL", elsewhere.Url),
            ("AWS_ENDPOINT_URL_S3", elsewhere.Url),
        ];
        using var cluster = new TestCluster($"sqlite:{_scratch["store.db"]}", 1, "--object-store", $"{named.Url}/runs");
        cluster.StartWith(0, [], environment);
        cluster[0].Finish().Expect(2, "There are no keys");

        WriteKeys("first-key");
        cluster.StartWith(0, [], environment);
        cluster[0].WaitFor("answers 307 TemporaryRedirect");
        cluster.WaitForPage(0, "readyz", "this node waits for: store");
        WriteKeys("second-key");
        Running.WaitUntil(() => named.Signers.Last().Contains("=second-key/"), () => cluster.Logs);

        Assert.Contains("=first-key/", named.Signers.First(), StringComparison.Ordinal);
        Assert.Empty(elsewhere.Signers);
        Assert.DoesNotMatch("-key|hunter2", cluster.Logs + Outcome.Of(["status", "--json", .. cluster.Client]).Output);

        void WriteKeys(string id) =>
            _scratch.Write("credentials", $"[survey]\naws_access_key_id = {id}\naws_secret_access_key = hunter2\n");
    }

    [Fact]
    public void An_embedded_run_does_without_the_SDK()
    {
        string tool = Path.GetDirectoryName(Places.Program)!;
        string[] files = Directory.GetFiles(tool, "*", SearchOption.AllDirectories);
        Assert.Contains(files, IsOfSdk);
        foreach (string file in files.Where(file => !IsOfSdk(file)))
        {
            string copy = _scratch[Path.GetRelativePath(tool, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        string program = _scratch[Path.GetFileName(Places.Program)];
        Running.ToEnd(program, "solve", Places.Village, "--out", _scratch["out"]).Expect(0);

        static bool IsOfSdk(string file) => Path.GetFileName(file).StartsWith("AWSSDK", StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();
}
