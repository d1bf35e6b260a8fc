using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

/// <summary>Leaves that round their factors for a step, and fronts that are large enough to share.</summary>
public class LargeLeafTests
{
    private const double Mu = 1e-8;

    private static readonly Lazy<Problem> Network = new(() => Fabric.Problem(side: 190));

    [Fact]
    public void A_step_from_rounded_factors_is_close_to_the_exact_one()
    {
        var (step, exact) = Steps(Network.Value, threads: 1);
        Assert.InRange(RelativeError(step, exact), 1e-10, 1e-4);
        Assert.Equal(step, Steps(Network.Value, threads: 3).Step);
    }

    // On weak control a shift of the whole network gains next to nothing, and rounding would strain every tie.
    [Fact]
    public void A_step_that_rounding_would_spoil_is_exact()
    {
        Problem firm = Network.Value;
        TermBatch[] batches = Array.ConvertAll(firm.Batches, batch => batch.Kind.Arity == 1 ? Weakened(batch) : batch);
        var weak = new Problem(firm.Sizes, firm.IsFixed, firm.Start, batches);
        double[] x = Solver.Solve(firm, new RunSettings()).X;
        var (step, exact) = Steps(weak, threads: 2, [.. x.Select(value => value + 100)]);
        Assert.InRange(RelativeError(step, exact), 0, 1e-12);

        // Each term has a value and a weight.
        static TermBatch Weakened(TermBatch control) =>
            control with
            {
                Data = [.. control.Data.Select((number, i) => i % 2 == 0 ? number : number / 1000)],
            };
    }

    private static double RelativeError(double[] step, double[] exact)
    {
        double[] error = Vector.Difference(step, exact);
        return Math.Sqrt(Vector.Dot(error, error) / Vector.Dot(exact, exact));
    }

    // The second comes from the factors in double precision that the statistics use.
    private static (double[] Step, double[] Exact) Steps(Problem problem, int threads, double[]? x = null)
    {
        x ??= problem.Start;
        var team = new HelmertTeam(SeparatorTree.Of(problem, maxBlocks: 2, threads), new LocalHost(threads));
        team.Blocks.SetValues(x, []);
        Assert.True(team.StepSolver(new BlockDamping(Mu), default).IsSolved);
        team.Blocks.Try(1);
        double[] step = Vector.Difference(Given.Accepted(team.Blocks).X, x);

        Assert.True(team.Factorise(x, Vector.Filled(x.Length, Mu)));
        return (step, [.. team.Substitute(team.Gradient()).Select(entry => -entry)]);
    }
}
