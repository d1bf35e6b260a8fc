using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Strategies.Ring;

namespace Pilm.Tests.Solving;

public class StrategyTests
{
    public static TheoryData<Strategy> All { get; } = [.. Enum.GetValues<Strategy>()];

    [Theory, MemberData(nameof(All))]
    public void Every_strategy_ends_at_the_same_minimum(Strategy strategy)
    {
        NetworkJob job = Given.Job(Places.Village);
        SolverState end = Given.Iterates(job, new RunSettings { Strategy = strategy, Blocks = 3 })[^1];
        Assert.Equal(Status.Converged, end.Status);
        Given.AssertClose(
            Given.Iterates(job, new RunSettings { Strategy = Strategy.Lm, LinearSolver = LinearSolver.DenseQr })[^1].X,
            end.X,
            2e-6
        );
    }

    [Theory, MemberData(nameof(All))]
    public void Every_strategy_goes_on_from_any_checkpoint_to_the_same_bytes(Strategy strategy)
    {
        var settings = new RunSettings
        {
            Strategy = strategy,
            Blocks = 3,
            Loss = Loss.Huber,
            MaxIterations = 30,
        };
        NetworkJob job = Given.Job(Places.Village);
        List<SolverState> states = Given.Iterates(job, settings);
        Assert.All(states, checkpoint =>
        {
            SolverState end = Solver.Run(
                job,
                settings,
                new LocalHost(),
                CheckpointFormat.Decode(CheckpointFormat.Encode(checkpoint))
            );
            Assert.Equal(states[^1].X, end.X);
            Assert.Equal((states[^1].Iteration, states[^1].Traffic), (end.Iteration, end.Traffic));
        });
    }

    [Theory, InlineData(1), InlineData(5), InlineData(900)]
    public void The_clique_tree_takes_the_steps_of_classical_LM(int agents)
    {
        // The village is nearly linear, and has converged after four.
        (Job, int)[] runs = [(new ProblemJob(Given.CadastreProblem(300)), 8), (Given.Job(Places.Village), 3)];
        foreach (var (job, iterations) in runs)
            AssertSameIterates(
                job,
                new RunSettings { Strategy = Strategy.Lm, MaxIterations = iterations },
                new RunSettings
                {
                    Strategy = Strategy.CliqueTree,
                    Blocks = agents,
                    MaxIterations = iterations,
                }
            );
    }

    [Theory, InlineData(1, 2, null), InlineData(1, 3, null), InlineData(20, 2, 0.1), InlineData(20, 3, 0.5)]
    public void CGN_takes_the_steps_of_central_Gauss_Newton(int targets, int dimensions, double? step)
    {
        var central = new RunSettings
        {
            Strategy = Strategy.GaussNewton,
            Step = step,
            MaxIterations = 3,
        };
        AssertSameIterates(
            new NetworkJob(RangeScenes.Targets(targets, 4, dimensions, 7, 1e-4).Network),
            central,
            central with
            {
                Strategy = Strategy.Cgn,
            }
        );
    }

    [Theory, InlineData(2, false), InlineData(2, true), InlineData(3, false)]
    public void IGN_ends_at_the_least_squares_solution_unless_run_as_published(int dimensions, bool damped)
    {
        var job = new NetworkJob(RangeScenes.Targets(30, 1, dimensions, 9, 1e-3).Network);
        var settings = new RunSettings { Strategy = Strategy.Ign, Singular = damped ? SingularSums.Damping : null };
        Given.AssertClose(
            Given.Iterates(job, new RunSettings { Strategy = Strategy.Lm })[^1].X,
            Given.Iterates(job, settings)[^1].X,
            1e-3
        );
        Assert.Contains(
            "beside the least-squares",
            Given.Iterates(job, settings with { Paper = true, MaxIterations = 3 })[^1].Warnings.Single(),
            StringComparison.Ordinal
        );
    }

    // With the paper's step, noise and number of agents. Which of the two settles first depends on the scene.
    [Theory, InlineData(2, true), InlineData(3, false)]
    public void IGN_as_published_settles_sooner_or_later_than_CGN_and_metres_from_the_minimum(int seed, bool isSooner)
    {
        var study = new TargetStudy(RangeScenes.Targets(100, seed, 2, 15, 0.03)) { IsPublished = true };

        TargetCourse cyclic = study.Run(TargetMethod.Cgn, 0.003, 3000);
        TargetCourse incremental = study.Run(TargetMethod.Ign, 0.003, 3000);

        Assert.InRange(cyclic.CyclesToSettle, 1400, 1550);
        Assert.InRange(incremental.CyclesToSettle, isSooner ? 1 : 2000, isSooner ? 500 : 3000);
        Assert.InRange(cyclic.FromLeastSquares, 0, 0.01);
        Assert.InRange(incremental.FromLeastSquares, 1, 20);
    }

    [Theory, InlineData(Strategy.CliqueTree), InlineData(Strategy.Cgn)]
    public void The_traffic_reported_is_the_traffic_sent(Strategy strategy)
    {
        var host = new TappedHost();
        SolverState end = Solver.Run(
            Given.Job(Places.Village),
            new RunSettings { Strategy = strategy, Blocks = 6 },
            host
        );

        // The ring's closing message goes by way of the master.
        Assert.Equal(
            host.PeerMessages + (strategy == Strategy.Cgn ? end.History.Sum(row => row.Inner) : 0),
            end.Traffic.Messages
        );
        Assert.InRange(host.PeerMessages, 20, int.MaxValue);
    }

    [Fact]
    public void A_ring_refuses_a_problem_too_large_for_a_dense_Q() =>
        Assert.Contains(
            "pilm or clique-tree",
            Assert
                .Throws<InputException>(() =>
                    Solver.CheckSize(
                        new ProblemJob(Given.CadastreProblem(1000)),
                        new RunSettings { Strategy = Strategy.Cgn }
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Agents_on_a_circle_are_visited_in_their_order_round_it()
    {
        int[] order = Pilm.Sparse.Indices.Identity(24);
        new Pilm.Sparse.SeededRandom(1).Shuffle<int>(order);
        int[] visited = Pilm.Sparse.Indices.Gather(
            order,
            ShortTour.Through(Array.ConvertAll(order, k => (Math.Cos(k * Math.Tau / 24), Math.Sin(k * Math.Tau / 24))))
        );
        Assert.All(visited.Zip(visited.Skip(1)), leg =>
            Assert.Contains(Math.Abs(leg.First - leg.Second), (int[])[1, 23])
        );
    }

    private static void AssertSameIterates(Job job, RunSettings reference, RunSettings tested)
    {
        List<SolverState> expected = Given.Iterates(job, reference),
            actual = Given.Iterates(job, tested);
        Assert.Equal(reference.MaxIterations, actual.Count);
        Assert.All(expected.Zip(actual), pair => Given.AssertClose(pair.First.X, pair.Second.X, 1e-9));
    }
}
