using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Pilm.Cluster;
using Pilm.Cluster.Storage;
using Pilm.Samples;
using Pilm.Tests.Library;

namespace Pilm.Tests.Cluster;

public class HostedNodeTests
{
    [Fact]
    public async Task A_programs_own_residuals_and_constraints_run_on_its_nodes_and_a_missing_kind_is_named()
    {
        using var scratch = new Scratch();
        string lacking = $"127.0.0.1:{Running.FreePort()}";
        PilmNodeOptions Options(string listen) =>
            new PilmNodeOptions { Listen = listen, Store = $"sqlite:{scratch["cluster.db"]}" }
                .AddResidual<Near>()
                .AddResidual<Apart>();
        using IHost first = await StartAsync(Options($"127.0.0.1:{Running.FreePort()}").AddResidual<Line>(), 1);
        using IHost second = await StartAsync(Options(lacking), 2);
        ActorSystem system = first.Services.GetRequiredService<ActorSystem>();

        var problem = new LeastSquaresProblem();
        Variable[] chain = [.. Enumerable.Range(0, 40).Select(i => problem.AddVariable(i, 0))];
        foreach (var (i, link) in chain.Index())
            problem.AddResidual(new Near(i, Math.Sin(i)), [link], Noise.Sigma(0.5));
        for (int i = 1; i < chain.Length; i += 3)
            problem.AddConstraint(new Apart(1.1), [chain[i - 1], chain[i]], 1e-4);
        var options = new SolverOptions { Strategy = Strategy.Pilm, Blocks = 4 };
        Solution remote = await system.SolveAsync(problem, "chain", options);
        Solution local = problem.Solve(options);
        Assert.Equal(Status.Converged, remote.Status);
        Assert.Equal(chain.SelectMany(link => local[link]), chain.SelectMany(link => remote[link]));

        foreach (Variable link in chain)
            problem.AddResidual(new Line(0, 1, 0), [link]);
        await Assert.ThrowsAsync<ArgumentException>(() => system.SolveAsync(problem, "chain", options));
        var failure = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            system.SolveAsync(problem, "longer", options)
        );
        Assert.Contains(
            $"Node {lacking}: The residual kind '{typeof(Line)}' is not registered",
            failure.Message,
            StringComparison.Ordinal
        );
        await second.StopAsync();
        await first.StopAsync();
        Database.Sqlite(scratch["cluster.db"]).Close();
    }

    [Fact]
    public async Task A_program_never_gets_the_result_of_another_job_that_has_taken_its_runs_name()
    {
        using var scratch = new Scratch();
        string store = $"sqlite:{scratch["cluster.db"]}";
        var node = new PilmNodeOptions { Listen = $"127.0.0.1:{Running.FreePort()}", Store = store };
        using IHost host = await StartAsync(node.AddResidual<Valley>(), 1);
        ActorSystem system = host.Services.GetRequiredService<ActorSystem>();
        var (problem, _) = Fits.Pose([-1.2, 1], [new Valley()]);

        // Once the store has the run, and before the program first looks at it.
        var database = Database.FromUrl(store);
        database.Execute(
            "CREATE TRIGGER replace AFTER INSERT ON pilm_runs BEGIN UPDATE pilm_runs SET fingerprint = 'other'; END"
        );
        var failure = await Assert.ThrowsAsync<InvalidOperationException>(() => system.SolveAsync(problem, "north"));

        Assert.Contains("a different job has its name", failure.Message, StringComparison.Ordinal);
        await host.StopAsync();
        database.Close();
    }

    [Fact]
    public async Task Bounds_and_poses_give_the_same_values_on_two_nodes()
    {
        using var scratch = new Scratch();
        PilmNodeOptions Options() =>
            new PilmNodeOptions
            {
                Listen = $"127.0.0.1:{Running.FreePort()}",
                Store = $"sqlite:{scratch["cluster.db"]}",
            }
                .AddResidual<Near>()
                .AddResidual<PlaneEdge>();
        using IHost first = await StartAsync(Options(), 1);
        using IHost second = await StartAsync(Options(), 2);
        var problem = new LeastSquaresProblem();
        Variable[] path =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(i => i % 2 == 0 ? problem.AddVariable(Manifold.Pose2, i, 0, 0) : problem.AddVariable(i, 0, 0)),
        ];
        path[0].Hold(2);
        for (int i = 1; i < path.Length; i++)
        {
            problem.AddResidual(new PlaneEdge(1, 0, 0), [path[i - 1], path[i]]);
            problem.AddResidual(
                new Near(i, Math.Sin(i)),
                [path[i]],
                Noise.Information(
                    new double[,]
                    {
                        { 2, 1 },
                        { 1, 3 },
                    }
                )
            );
            if (i % 2 == 1)
                path[i].SetBounds(1, -0.2, 0.2);
        }
        var options = new SolverOptions { Strategy = Strategy.Pilm, Blocks = 4 };

        Solution remote = await first.Services.GetRequiredService<ActorSystem>().SolveAsync(problem, "path", options);

        Solution local = problem.Converged(options);
        Assert.Equal(path.SelectMany(pose => local[pose]), path.SelectMany(pose => remote[pose]));
        Assert.Equal(problem.Converged().Cost, remote.Cost, 1e-7);
        Assert.Contains(0.2, path.Select(pose => remote[pose][1]));
        await second.StopAsync();
        await first.StopAsync();
        Database.Sqlite(scratch["cluster.db"]).Close();
    }

    [Fact]
    public async Task A_store_of_a_later_release_stops_the_host_with_the_reason()
    {
        using var scratch = new Scratch();
        var database = Database.Sqlite(scratch["cluster.db"]);
        Schema.Ensure(database);
        database.Execute("UPDATE pilm_format SET version = 99");
        ConcurrentQueue<string> log = new();
        var options = new PilmNodeOptions
        {
            Listen = $"127.0.0.1:{Running.FreePort()}",
            Store = $"sqlite:{scratch["cluster.db"]}",
            Log = log.Enqueue,
        };

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => StartAsync(options, 1));
        Assert.Contains("format version 99", refusal.Message, StringComparison.Ordinal);
        Assert.Contains(refusal.Message, log);
        database.Close();
    }

    // These are refused before any socket is opened.
    [Theory]
    [InlineData("node.invalid:4053", null, "Give it CertificateFile and AuthorityFile (see pilm certs), or Insecure")]
    [InlineData("127.0.0.1:4053", "node.pem", "give both CertificateFile and AuthorityFile")]
    public void A_refusal_names_the_librarys_options_and_no_flag(string listen, string? certificate, string said)
    {
        var options = new PilmNodeOptions
        {
            Listen = listen,
            Store = "sqlite:unused.db",
            CertificateFile = certificate,
        };
        var builder = new AkkaConfigurationBuilder(new ServiceCollection(), "own");
        var refusal = Assert.Throws<ArgumentException>(() => builder.WithPilmNode(options));
        Assert.Contains(said, refusal.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("--", refusal.Message, StringComparison.Ordinal);
    }

    private static async Task<IHost> StartAsync(PilmNodeOptions options, int members)
    {
        IHost host = new HostBuilder()
            .ConfigureServices(services => services.AddAkka("own", akka => akka.WithPilmNode(options)))
            .Build();
        await host.StartAsync();
        var cluster = Akka.Cluster.Cluster.Get(host.Services.GetRequiredService<ActorSystem>());
        Running.WaitUntil(
            () => cluster.State.Members.Count(member => member.Status == Akka.Cluster.MemberStatus.Up) == members,
            () => "The node never came up."
        );
        return host;
    }
}
