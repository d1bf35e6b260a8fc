using Pilm.Continuation;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Jobs;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public sealed class PairwiseCutTests
{
    private static readonly RunSettings Paper = new()
    {
        Paper = true,
        Blocks = 32,
        MaxIterations = 25,
    };

    [Theory, InlineData(8), InlineData(32), InlineData(64)]
    public void No_term_of_a_cadastre_touches_three_blocks_and_few_points_move(int blocks)
    {
        var problem = new OrderedProblem(Given.CadastreProblem(5000), threads: 1);
        var plain = Partition.Of(problem, blocks);
        Partition pairwise = PairwiseCut.Near(plain, problem);

        Assert.Equal((3, 2), (MostBlocksOfATerm(problem, plain), MostBlocksOfATerm(problem, pairwise)));
        Assert.Equal(blocks, pairwise.Count);
        Assert.InRange(plain.BlockOf.Zip(pairwise.BlockOf).Count(pair => pair.First != pair.Second), 1, 4 * blocks);
    }

    [Fact]
    public void The_published_method_meets_the_sigma_rule_where_it_diverges_on_the_plain_cut()
    {
        Problem problem = Given.CadastreProblem(3000);
        SolverState pairwise = Solver.Solve(problem, Paper);
        SolverState plain = Solver.Solve(problem, Paper with { Cut = CutRule.Plain });

        Assert.Equal(Status.TargetReached, pairwise.Status);
        Assert.Empty(pairwise.Warnings);
        Assert.NotEqual(Status.TargetReached, plain.Status);
        Assert.Contains(FixedPointIteration.DivergenceWarning, plain.Warnings);
    }

    [Fact]
    public void The_result_depends_neither_on_the_threads_nor_on_a_resume()
    {
        var job = new NetworkJob(Cadastre.Generate(1000, seed: 2).Network);
        List<SolverState> states = Given.Iterates(job, Paper);

        Assert.Equal(states[^1].X, Given.Iterates(job, Paper, threads: 3)[^1].X);
        Assert.Equal(states[^1].X, Solver.Run(job, Paper, new LocalHost(), states[4]).X);
    }

    // Such as a scale that all ranges share.
    [Fact]
    public void A_variable_in_every_term_does_not_draw_all_blocks_into_one()
    {
        const int Side = 100;
        const int Shared = Side * Side;
        int[] variables =
        [
            .. from point in Enumerable.Range(0, Shared)
            from next in (int[])[point + 1, point + Side]
            where next < Shared
            from variable in (int[])[point, next, Shared]
            select variable,
        ];
        var sums = new TermBatch(new ScalarKind<Sum>("sum", 1, 1, 1), variables, new double[variables.Length / 3]);
        var problem = new OrderedProblem(
            new Problem([.. Enumerable.Repeat(1, Shared + 1)], new bool[Shared + 1], new double[Shared + 1], [sums]),
            threads: 1
        );
        var plain = Partition.Of(problem, maxBlocks: 16);

        Assert.Same(plain, PairwiseCut.Near(plain, problem));
    }

    private static int MostBlocksOfATerm(OrderedProblem problem, Partition partition) =>
        (
            from batch in problem.Shapes
            from term in Enumerable.Range(0, batch.Count)
            select batch.VariablesOf(term).ToArray().DistinctBy(v => partition.BlockOf[v]).Count()
        ).Max();

    private readonly record struct Sum(double Value) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient.Fill(1);
            return x[0] + x[1] + x[2] - Value;
        }
    }
}
