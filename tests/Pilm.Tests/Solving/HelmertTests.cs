using MathNet.Numerics.LinearAlgebra;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;
using Vector = Pilm.Model.Vector;

namespace Pilm.Tests.Solving;

public class HelmertTests
{
    // The village has fixed points and orientations, and fewer points than the most blocks here.
    public static TheoryData<string, int> ProblemsAndBlocks { get; } =
        new()
        {
            { "fabric", 1 },
            { "fabric", 2 },
            { "fabric", 7 },
            { "cadastre", 16 },
            { "village", 3 },
            { "village", 200 },
        };

    [Theory, MemberData(nameof(ProblemsAndBlocks))]
    public void The_step_is_the_dense_step(string name, int blocks)
    {
        const double Mu = 10;
        Problem problem = Named(name);
        var (jacobian, residuals) = Given.Dense(problem, problem.Start);
        Matrix<double> damping = Mu * Matrix<double>.Build.DenseIdentity(jacobian.ColumnCount);
        Vector<double> gradient = jacobian.TransposeThisAndMultiply(residuals);
        Vector<double> expected = (jacobian.TransposeThisAndMultiply(jacobian) + damping).Cholesky().Solve(-gradient);

        var team = new HelmertTeam(SeparatorTree.Of(problem, blocks, threads: 2), new LocalHost(threads: 2));
        team.Blocks.SetValues(problem.Start, []);
        Assert.True(team.StepSolver(new BlockDamping(Mu), default).IsSolved);
        var products = team.Blocks.Try(1).Step;

        Given.AssertClose(expected, Vector.Difference(Given.Accepted(team.Blocks).X, problem.Start), 1e-8);
        Assert.Equal(1, products.Slope / gradient.DotProduct(expected), 1e-9);
        Assert.Equal(1, products.GradientSquares / gradient.DotProduct(gradient), 1e-9);
    }

    [Theory, MemberData(nameof(ProblemsAndBlocks))]
    public void The_cofactors_and_the_solutions_are_those_of_the_dense_inverse(string name, int blocks)
    {
        Problem problem = Named(name);
        var (jacobian, residuals) = Given.Dense(problem, problem.Start);
        Matrix<double> normal = jacobian.TransposeThisAndMultiply(jacobian);
        var onFixed = Matrix<double>.Build.DenseOfDiagonalVector(normal.Diagonal().Map(entry => entry == 0 ? 1.0 : 0));
        Matrix<double> inverse = (normal + onFixed).Inverse() - onFixed;

        var team = new HelmertTeam(SeparatorTree.Of(problem, blocks, threads: 2), new LocalHost(threads: 2));
        Assert.True(team.Factorise(problem.Start));
        Cofactors found = team.Invert();

        IEnumerable<double> ofVariables = problem.Sizes.SelectMany(
            (size, v) => inverse.SubMatrix(problem.Offset[v], size, problem.Offset[v], size).Enumerate()
        );
        Assert.Equal(residuals, found.Residuals.SelectMany(ofBatch => ofBatch));
        Given.AssertClose(ofVariables, found.OfVariables, 1e-9);
        Given.AssertClose(
            (jacobian * inverse).PointwiseMultiply(jacobian).RowSums(),
            found.OfTerms.SelectMany(hats => hats),
            1e-7
        );
        Given.AssertClose(
            inverse * jacobian.TransposeThisAndMultiply(residuals),
            team.Substitute(team.Gradient()),
            1e-6
        );
    }

    [Theory, MemberData(nameof(ProblemsAndBlocks))]
    public void A_solver_that_keeps_no_blocks_factor_solves_as_one_that_keeps_all(string name, int blocks)
    {
        Problem problem = Named(name);
        var whole = SparseModel.At(problem, problem.Start);
        var streamed = new StreamedSolver(problem, problem.Start, blocks, threads: 2);
        double[] damping = [.. problem.Start.Select((_, i) => 1.0 + i % 7)];

        Assert.False(streamed.Factorise(Vector.Scaled(-2, whole.Diagonal)));
        Assert.True(whole.Factorise(damping) && streamed.Factorise(damping));
        Given.AssertClose(whole.Substitute(whole.Gradient), streamed.Substitute(whole.Gradient), 1e-8);
    }

    [Fact]
    public void Local_damping_is_summed_across_the_separators()
    {
        var job = new ProblemJob(Given.CadastreProblem(600));
        var settings = new RunSettings
        {
            Inner = InnerSolver.Direct,
            MaxIterations = 6,
            Blocks = 1,
        };
        SolverState whole = Solver.Solve(job, settings);
        SolverState cut = Solver.Solve(job, settings with { Blocks = 9 });

        Assert.Contains(whole.Iterate.DampingLevels, level => level > 0);
        Assert.Equal(whole.Iterate.DampingLevels, cut.Iterate.DampingLevels);
        Given.AssertClose(whole.X, cut.X, 1e-7);
    }

    [Theory, InlineData(20, 2), InlineData(60, 16), InlineData(60, 64)]
    public void A_fabric_takes_one_round_an_iteration_whatever_its_size_and_its_blocks(int side, int blocks)
    {
        SolverState end = Solver.Solve(Fabric.Problem(side), new RunSettings { Blocks = blocks });
        Assert.Equal((Status.Converged, blocks), (end.Status, end.Blocks));
        Assert.InRange(end.Iteration, 1, 5);
        Assert.All(end.History, row => Assert.Equal(1, row.Inner));
    }

    [Fact]
    public void By_default_a_large_fabric_is_cut_and_a_cadastre_iterates()
    {
        Assert.Equal([typeof(HelmertSpec), typeof(HelmertSpec), typeof(HelmertSpec)], WorkersOf(Fabric.Problem(80)));
        Assert.Equal([typeof(Block), typeof(Block)], WorkersOf(Given.CadastreProblem(6400)));

        static List<Type> WorkersOf(Problem problem)
        {
            List<Type> types = [];
            var host = new TappedHost
            {
                OnStart = spec =>
                {
                    types.Add(spec.GetType());
                    return spec;
                },
            };
            Solver.Run(new ProblemJob(problem), new RunSettings { MaxIterations = 1 }, host);
            return types;
        }
    }

    [Theory, InlineData("Cg"), InlineData("Direct")]
    public void The_master_gets_only_scalars_and_the_values_that_it_checkpoints(string inner)
    {
        var codec = new Codec();
        List<IMessage> replies = [];
        var host = new TappedHost { OnReply = replies.Add };
        var settings = new RunSettings
        {
            Blocks = 5,
            Inner = Enum.Parse<InnerSolver>(inner),
            MaxIterations = 3,
        };
        SolverState end = Solver.Run(new ProblemJob(Given.CadastreProblem(2000)), settings, host);

        Assert.InRange(host.PeerMessages, 20, int.MaxValue);
        Assert.Equal(3 * end.X.Length, replies.OfType<SliceReply>().Sum(reply => reply.Slice.Values.Length));
        Assert.All(replies.Where(reply => reply is not SliceReply), reply =>
            Assert.InRange(codec.SizeOf(reply), 1, 128)
        );
    }

    [Fact]
    public void The_result_does_not_depend_on_the_threads()
    {
        var job = new ProblemJob(Fabric.Problem(40));
        var settings = new RunSettings { Blocks = 7 };
        Assert.Equal(Given.Iterates(job, settings)[^1].X, Given.Iterates(job, settings, threads: 4)[^1].X);
    }

    [Fact]
    public void Merged_blocks_are_those_that_the_first_bisections_kept_together() =>
        Assert.Equal([0, 1, 1, 2, 2, 3, 3], new Partition([0, 1, 2, 3, 4, 5, 6], 7).MergedTo(5).BlockOf);

    private static Problem Named(string name) =>
        name switch
        {
            "fabric" => Fabric.Problem(side: 12),
            "cadastre" => Given.CadastreProblem(150),
            _ => Given.Job(Places.Village).Pose(new RunSettings()),
        };
}
