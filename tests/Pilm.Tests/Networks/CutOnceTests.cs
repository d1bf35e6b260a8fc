using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Strategies;
using Pilm.Strategies.CliqueTrees;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Networks;

/// <summary>A run keeps its workers through all of its stages, and they remember nothing that a resume lacks.</summary>
public sealed class CutOnceTests : IDisposable
{
    private static readonly RunSettings EveryStage = new()
    {
        Blocks = 3,
        Snoop = true,
        Loss = Loss.Huber,
        VarianceComponents = true,
    };

    private readonly Scratch _scratch = new();

    // The tree over a cut is started when the statistics first need it, unless it is what iterates.
    [Theory]
    [InlineData(Strategy.Pilm, "Direct", "Tree")]
    [InlineData(Strategy.Pilm, "Cg", "Blocks Tree")]
    [InlineData(Strategy.CliqueTree, null, "Agents Tree")]
    public void Snooping_a_loss_variance_components_and_pairs_store_each_block_once(
        Strategy strategy,
        string? inner,
        string teams
    )
    {
        var host = new CountingHost();

        RunResult result = Run(SpoiledFabric(), With(inner) with { Strategy = strategy }, host);

        var weights = Assert.IsType<Reweighting>(result.State.Stage.JobState);
        Assert.True(weights.Rejected.Count > 0 && weights.Estimates > 0 && result.State.Stage.Number > 4);
        Assert.Equal(teams, string.Join(' ', host.Started.Where(kind => kind != TeamKind.Multistart)));
    }

    [Fact]
    public void A_cadastre_keeps_its_blocks_while_its_folds_are_tried_again()
    {
        var host = new CountingHost();
        string folder = _scratch["cadastre"];
        Cadastre.Generate(300, seed: 1).Write(folder);

        // P starts on the wrong side of three points that lie nearly on a line.
        File.AppendAllText(Path.Combine(folder, "points.csv"), "A,0,0,0.001\nB,100,0,0.001\nC,50,3,0.001\nP,50,-28,\n");
        File.AppendAllText(
            Path.Combine(folder, "observations.csv"),
            "distance,A,P,,58.3095,0.01\ndistance,B,P,,58.3095,0.01\ndistance,C,P,,27,0.01\n"
        );

        RunResult result = Run(Given.Job(folder), new RunSettings { Blocks = 2 }, host);

        Assert.InRange(result.State.Stage.Escapes, 1, 3);
        Assert.Equal([TeamKind.Blocks, TeamKind.Multistart, TeamKind.Tree], host.Started.Distinct());
        Assert.Equal([TeamKind.Blocks, TeamKind.Tree], host.Started.Where(kind => kind != TeamKind.Multistart));
    }

    [Theory, InlineData("Direct"), InlineData("Cg")]
    public void A_resume_in_any_stage_gives_the_same_bytes(string inner)
    {
        NetworkJob job = SpoiledFabric();
        var host = new CountingHost();
        byte[] expected = BytesOf(Run(job, With(inner), host));

        foreach (
            SolverState checkpoint in host.Checkpoints.DistinctBy(state => (state.Stage.Number, state.Method is null))
        )
            Assert.Equal(expected, BytesOf(Run(job, With(inner), new LocalHost(), checkpoint)));
    }

    [Theory, InlineData("Direct"), InlineData("Cg")]
    public void Workers_made_anew_from_the_stored_blocks_get_the_weights_of_their_stage(string inner)
    {
        NetworkJob job = SpoiledFabric();

        RunResult disturbed = Run(job, With(inner), new CountingHost { LosesWorkers = true });

        Assert.NotNull(disturbed.State.ResumedFrom);
        Assert.Equal(BytesOf(Run(job, With(inner), new LocalHost())), BytesOf(disturbed));
    }

    [Fact]
    public void Snooping_a_sound_network_takes_the_very_steps_of_least_squares()
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 20));

        SolverState plain = Solver.Solve(job, new RunSettings());
        SolverState snooped = Solver.Solve(job, new RunSettings { Snoop = true });

        Assert.Equal((Status.Converged, plain.Iteration), (snooped.Status, snooped.Iteration));
        Assert.Equal(plain.X, snooped.X);
    }

    [Fact]
    public void Snooping_begins_again_under_a_loss_where_least_squares_fails_a_test()
    {
        NetworkJob job = SpoiledFabric();
        var settings = new RunSettings { Snoop = true, Blocks = 3 };

        List<SolverState> states = Given.Iterates(job, settings);

        SolverState again = states.First(state => !state.Stage.IsTentative);
        Assert.Equal((0, true), (again.Stage.Number, again.Stage.IsGraduated));
        Assert.Equal(job.Variables.Start, again.X);
        Assert.NotEmpty(Assert.IsType<Reweighting>(states[^1].Stage.JobState).Rejected);
        Assert.All(states[..(again.Iteration + 1)], state =>
        {
            SolverState stored = CheckpointFormat.Decode(CheckpointFormat.Encode(state));
            Assert.Equal(states[^1].X, Solver.Run(job, settings, new LocalHost(), stored).X);
        });
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Snooping_meets_a_target_only_under_its_loss(bool isSigmaRule)
    {
        NetworkJob job = SpoiledFabric();
        double withBlunders = Solver.Solve(job, new RunSettings()).Fit.Cost;
        RunSettings target = isSigmaRule ? new() { Stop = StopRule.Sigma } : new() { TargetCost = 2 * withBlunders };

        List<SolverState> states = Given.Iterates(job, target with { Snoop = true });

        Assert.DoesNotContain(states, state => state.Stage.IsTentative);
        Assert.InRange(states[^1].Fit.Cost, 0, withBlunders / 2);
    }

    [Fact]
    public void A_clique_tree_counts_an_iteration_once_though_it_lost_workers_between_two_steps()
    {
        var job = new ProblemJob(Given.CadastreProblem(300));
        var settings = new RunSettings
        {
            Strategy = Strategy.CliqueTree,
            Blocks = 3,
            MaxIterations = 2,
        };
        var host = new CountingHost { LosesAtTreeStep = 2 };

        SolverState disturbed = Solver.Run(job, settings, host);

        Assert.Equal(0, disturbed.ResumedFrom);
        Assert.Equal(Solver.Solve(job, settings).Traffic, disturbed.Traffic);
    }

    public void Dispose() => _scratch.Dispose();

    private static RunSettings With(string? inner) =>
        EveryStage with
        {
            Inner = inner is null ? null : Enum.Parse<InnerSolver>(inner),
        };

    private static RunResult Run(Job job, RunSettings settings, IRunHost host, SolverState? checkpoint = null)
    {
        var run = new SolverRun(job, settings, host);
        return run.Analyse(run.Minimise(checkpoint), withPrecision: true);
    }

    private static byte[] BytesOf(RunResult result)
    {
        using var stream = new MemoryStream();
        result.Analysis!.Write(stream);
        return [.. stream.ToArray(), .. result.State.X.SelectMany(BitConverter.GetBytes)];
    }

    private NetworkJob SpoiledFabric()
    {
        string folder = Fabric.Write(_scratch, side: 9);
        Fabric.Spoil(folder, every: 90);
        NetworkJob job = Given.Job(folder);
        job.Network.ListedPairs = [new PointPair(0, 80), new PointPair(76, 3)];
        return job;
    }

    /// <summary>Notes each team that is stored. Like a cluster, it may lose a team whose turn it is not.</summary>
    private sealed class CountingHost : IRunHost
    {
        private ITeam? _lastAsked;
        private int _exchanges;
        private int _treeSteps;

        public List<TeamKind> Started { get; } = [];

        public List<SolverState> Checkpoints { get; } = [];

        /// <summary>At each turn to another team, and once after every third checkpoint.</summary>
        public bool LosesWorkers { get; init; }

        /// <summary>Counted from 1.</summary>
        public int LosesAtTreeStep { get; init; }

        public int Threads => 1;

        public bool IsCancelled => false;

        public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
        {
            Started.Add(kind);
            return new Team(this, workers);
        }

        public void Checkpoint(SolverState state)
        {
            Checkpoints.Add(state);
            _exchanges = 0;
        }

        private sealed class Team(CountingHost host, IReadOnlyList<IWorkerSpec> stored) : ITeam
        {
            private LocalTeam _workers = new(stored, threads: 1);

            public int Size => stored.Count;

            public IMessage[] Exchange(Addressed[] requests, int[] repliers)
            {
                int checkpoints = host.Checkpoints.Count;
                bool isLost = host.LosesWorkers && checkpoints % 3 == 0 && host._exchanges++ == checkpoints % 7;
                isLost |= requests[0].Message is BeginTreeStep && ++host._treeSteps == host.LosesAtTreeStep;
                if (isLost || (host.LosesWorkers && host._lastAsked != this))
                    _workers = new LocalTeam(stored, threads: 1);
                host._lastAsked = this;
                return isLost ? throw new WorkersLostException() : _workers.Exchange(requests, repliers);
            }
        }
    }
}
