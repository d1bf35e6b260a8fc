using Pilm.Cli;
using Pilm.Cli.Http;
using Pilm.Cli.Terminal;

namespace Pilm.Tests.Cluster;

/// <summary>A client stays with its job, and with its own files.</summary>
public sealed class OneJobTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly TestCluster _cluster;

    public OneJobTests()
    {
        _cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 1).Start(0);
        _cluster.WaitForMembers(1);
        Outcome.Of("generate", "cadastre", "--points", "50", "--out", _scratch["other"]).Expect(0);
    }

    [Fact]
    public void A_client_whose_run_is_replaced_under_its_name_writes_nothing()
    {
        using var errors = new Listener("Submitted the run north", () =>
        {
            Run("remove", "north", "--force").Expect(0);
            Run("solve", _scratch["other"], "--name", "north", "--out", _scratch["second"]).Expect(0);
        });
        string[] solve = ["solve", Places.Village, "--name", "north", "--out", _scratch["first"], .. _cluster.Client];
        int exit = Program.Run(solve, new Screen(TextWriter.Null, errors, isTerminal: false), default);

        new Outcome(exit, "", errors.ToString()).Expect(2, "a different job has its name now");
        Assert.False(Directory.Exists(_scratch["first"]));

        var context = new Invocation(new Screen(TextWriter.Null, TextWriter.Null, isTerminal: false), default);
        Uri[] nodes = [new($"http://{_cluster.HttpOf(0)}")];
        using var client = new ClusterClient(new NodeConnection(nodes, null, null, context), "");
        var gone = new RunKey("north", Fingerprint: "0123");
        Action[] calls =
        [
            () => client.DownloadInput(gone),
            () => client.DownloadResult(gone),
            () => client.AskForFiles(gone, new FilesWish(Pilm.Cli.Results.OutputChoice.Default, Optional: [])),
            () => client.ChangeOutputs(gone, "points"),
            () => client.Cancel(gone),
            () => client.Remove(gone),
        ];
        Assert.All(calls, call => Assert.Contains("a different job", Assert.Throws<InputException>(call).Message));
    }

    [Fact]
    public void Fetching_spares_an_input_keeps_current_results_and_renews_those_of_another_job()
    {
        Run("solve", _scratch["other"], "--name", "north", "--out", _scratch["out"]).Expect(0);
        byte[] input = Written.Points(_scratch["other"]);
        Run("resume", "north", "--out", _scratch["other"], "--overwrite")
            .Expect(2, "was not written by an earlier run");
        Assert.Equal(input, Written.Points(_scratch["other"]));

        DateTime written = File.GetLastWriteTimeUtc(_scratch["out/points.csv"]);
        Run("resume", "north", "--out", _scratch["out"], "--outputs", "residuals").Expect(0);
        Assert.Equal(written, File.GetLastWriteTimeUtc(_scratch["out/points.csv"]));

        Run("solve", Places.Village, "--name", "south", "--out", _scratch["south"]).Expect(0);
        Run("resume", "south", "--out", _scratch["out"], "--outputs", "residuals").Expect(0);
        Assert.Equal(Written.Points(_scratch["south"]), Written.Points(_scratch["out"]));
    }

    public void Dispose()
    {
        _cluster.Dispose();
        _scratch.Dispose();
    }

    private Outcome Run(params string[] command) => Outcome.Of([.. command, .. _cluster.Client]);

    /// <summary>Holds the client up when it says something.</summary>
    private sealed class Listener(string cue, Action meanwhile) : StringWriter
    {
        public override void WriteLine(string? value)
        {
            base.WriteLine(value);
            if (value!.Contains(cue, StringComparison.Ordinal))
                meanwhile();
        }
    }
}
