using Pilm.Cli.Commands;
using Pilm.Cluster.Wire;
using Pilm.Jobs;
using Pilm.Strategies;
using Pilm.Tests.Library;

namespace Pilm.Tests.Solving;

public class SettingsCheckTests
{
    [Fact]
    public void Every_strategy_class_is_in_the_list()
    {
        var declared = typeof(IStrategy)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IStrategy)));
        Assert.Equal(declared.ToHashSet(), [.. StrategyList.All.Select(entry => entry.Strategy.GetType())]);
    }

    [Fact]
    public void Every_strategy_is_in_the_manual()
    {
        string manual = File.ReadAllText(Path.Combine(Places.Root, "docs", "strategies.md"));
        Assert.All(Names.All<Strategy>(), name => Assert.Contains($"`{name}`", manual, StringComparison.Ordinal));
    }

    [Fact]
    public void Every_strategy_accepts_its_defaults_with_and_without_the_preset() =>
        Assert.All(Enum.GetValues<Strategy>(), strategy =>
        {
            Assert.Empty(SettingsCheck.Faults(new RunSettings { Strategy = strategy }, SettingsOptions.FlagOf));
            Assert.Empty(
                SettingsCheck.Faults(new RunSettings { Strategy = strategy, Paper = true }, SettingsOptions.FlagOf)
            );
        });

    [Fact]
    public void The_library_and_the_tool_refuse_by_one_rule_each_in_its_own_words()
    {
        const string Rule = " is '-1'; it must be a whole number of at least 0.";
        Assert.StartsWith(
            $"MaxIterations{Rule}",
            LibraryRefusal(new SolverOptions { MaxIterations = -1 }),
            StringComparison.Ordinal
        );
        Solve("--max-iterations -1").Expect(2, $"--max-iterations{Rule}");
    }

    [Fact]
    public void A_number_that_names_no_strategy_or_rule_is_refused_and_not_run_as_another()
    {
        Assert.StartsWith(
            "Strategy is '99'",
            LibraryRefusal(new SolverOptions { Strategy = (Strategy)99 }),
            StringComparison.Ordinal
        );
        var search = new SolverOptions { Strategy = Strategy.Lbfgs, LineSearch = (LineSearch)7 };
        Assert.StartsWith("LineSearch is '7'", LibraryRefusal(search), StringComparison.Ordinal);
        Assert.Throws<InvalidDataException>(() => SettingsFormat.Read("""{"strategy":99}"""));
    }

    [Theory]
    [InlineData("--strategy lm --overlap 1", "--inner, --overlap and --mu-rule belong to --strategy pilm.")]
    [InlineData("--linear-solver schur", "--linear-solver belongs to lm, gauss-newton, newton and dogleg.")]
    [InlineData("--strategy cgn --jacobi-scaling", "--jacobi-scaling belongs to lm and dogleg.")]
    [InlineData("--step 0.5", "--line-search and --step belong to cgn, ign, gauss-newton, newton and lbfgs.")]
    [InlineData("--singular damping", "--singular belongs to cgn and ign.")]
    [InlineData("--strategy lm --mu-factor 3", "--mu-factor and --mu-exponent belong to --strategy pilm.")]
    [InlineData("--mu-factor 3", "--mu-factor needs --mu-rule coupling or gradient.")]
    [InlineData("--mu-rule coupling --mu-factor 1", "--mu-factor is '1'; it must be greater than 1")]
    [InlineData("--mu-rule gradient --mu-exponent 2", "--mu-exponent is '2'; it must be a number above 0")]
    [InlineData("--preset paper --overlap 1", "--overlap needs --inner cg")]
    [InlineData("--strategy newton --linear-solver dense-qr", "newton needs the Hessian")]
    [InlineData("--strategy ign --preset paper --step 0.5 --line-search wolfe", "Give either --line-search or --step.")]
    [InlineData("--loss-scale 2", "--loss-scale needs --loss.")]
    [InlineData("--loss huber --loss-scale 0", "--loss-scale is '0'")]
    [InlineData("--significance 0.9", "--significance is '0.9'")]
    [InlineData("--tolerance 0", "--tolerance is '0'")]
    [InlineData("--target-cost -1", "--target-cost is '-1'")]
    [InlineData("--blocks 100001", "--blocks is '100001'")]
    public void The_tool_refuses_an_option_that_is_wrong_or_would_do_nothing(string options, string message) =>
        Solve(options).Expect(2, message);

    [Fact]
    public void The_tool_adds_its_flags_to_the_solvers_warnings() =>
        Assert.Contains(
            "Without --preset paper",
            Solve("--strategy ign --preset paper --max-iterations 40").Errors,
            StringComparison.Ordinal
        );

    [Fact]
    public void The_library_passes_over_an_option_that_its_strategy_has_no_use_for()
    {
        var options = new SolverOptions
        {
            Strategy = Strategy.Pilm,
            LinearSolver = LinearSolver.Schur,
            Tolerance = 0,
            TargetCost = -1,
        };
        Assert.Equal(Status.Converged, OnePoint().Solve(options).Status);
    }

    private static LeastSquaresProblem OnePoint()
    {
        var problem = new LeastSquaresProblem();
        problem.AddResidual(new Near(1, 2), [problem.AddVariable(0, 0)]);
        return problem;
    }

    private static string LibraryRefusal(SolverOptions options) =>
        Assert.Throws<ArgumentException>(() => OnePoint().Solve(options)).Message;

    private static Outcome Solve(string options)
    {
        using var scratch = new Scratch();
        return Outcome.Of(["solve", Places.Village, "--out", scratch["out"], .. options.Split(' ')]);
    }
}
