using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public class RelinearisationTests
{
    [Theory, InlineData(1, 1), InlineData(4, 2)]
    public void Local_iterations_gain_what_they_report_and_leave_all_blocks_at_one_point(int blocks, int seed)
    {
        Problem problem = Given.CadastreProblem(12_000, seed);
        double[] nearMinimum = Solver.Solve(problem, new RunSettings { MaxIterations = 7 }).X;
        var (system, stepped) = AfterOneStep(problem, nearMinimum, blocks);

        var (x, change) = Given.Accepted(system, new RelinearisationRequest(1, 1e-9));

        Fit direct = Fit.Of(problem.Batches, problem.Offset, x),
            reported = stepped + change;
        Assert.InRange(change.Cost, double.MinValue, -1);
        Assert.Equal(direct.Cost, reported.Cost, 1e-7);
        Assert.Equal(direct with { Cost = 0, AbsoluteSum = 0 }, reported with { Cost = 0, AbsoluteSum = 0 });
        Assert.Equal(Given.BlocksAt(problem, x, blocks, overlap: 2).Blocks.Measure(), system.Measure());
    }

    [Fact]
    public void A_variable_that_meets_every_length_does_not_make_the_whole_block_move()
    {
        Problem plain = Given.CadastreProblem(3000);
        int bias = plain.VariableCount;
        TermBatch[] calibrated = Array.ConvertAll(plain.Batches, batch =>
            batch.Kind.Arity == 1
                ? batch
                : new TermBatch(
                    new CalibratedKind(batch.Kind),
                    [.. batch.Variables.Chunk(batch.Kind.Arity).SelectMany(ends => ends.Append(bias).Append(bias + 1))],
                    batch.Data
                )
        );
        var problem = new Problem(
            [.. plain.Sizes, 1, 1],
            [.. plain.IsFixed, false, true],
            [.. plain.Start, 0, 0],
            calibrated
        );

        double[] stepped = Given.Accepted(AfterOneStep(problem, problem.Start, 1).System).X;
        BlockTeam again = AfterOneStep(problem, problem.Start, 1).System;
        double[] relinearised = Given.Accepted(again, new RelinearisationRequest(1, 1e-9)).X;

        Assert.InRange(stepped.Zip(relinearised).Count(pair => pair.First != pair.Second), 0, stepped.Length / 10);
    }

    private static (BlockTeam System, Fit Fit) AfterOneStep(Problem problem, double[] x, int blocks)
    {
        SchwarzTeam system = Given.BlocksAt(problem, x, blocks, overlap: 2);
        var damping = new BlockDamping(1, new LocalDampingScale(1e-8, 0));
        InnerResult inner = new ConjugateGradients().Solve(system.Damped(damping), new InnerTolerance(0.01, 0));
        return (system.Blocks, system.Blocks.Try(1, inner.LastUpdate).Fit);
    }
}
