using Pilm.Continuation;
using Pilm.Minimisation;
using Pilm.Model;
using Xunit.Abstractions;

namespace Pilm.Tests.Library;

/// <summary>The standard collections of hard problems, with default options.</summary>
public class CollectionTests(ITestOutputHelper output)
{
    [Theory, InlineData(1, 35), InlineData(10, 32), InlineData(100, 32)]
    public void As_many_problems_of_More_Garbow_and_Hillstrom_are_solved_as_the_manual_says(double factor, int count) =>
        Assert.Equal(count, MoreGarbowHillstrom.All.Count(problem => Solves(problem, factor)));

    [TheoryWith(Needs.Scipy), InlineData(10), InlineData(100)]
    public void From_far_starts_more_are_solved_than_by_scipy(double factor)
    {
        using var scipy = new Scipy();
        int ours = MoreGarbowHillstrom.All.Count(problem => Solves(problem, factor));
        foreach (string method in (string[])["trf", "lm"])
        {
            MoreGarbowHillstrom[] missed = Array.FindAll(MoreGarbowHillstrom.All, problem =>
                !problem.IsMinimum(2 * scipy.Solve(method, problem, problem.StartAt(factor)).Cost)
            );
            int theirs = MoreGarbowHillstrom.All.Length - missed.Length;
            output.WriteLine(
                $"{ours} against {theirs} by {method}, which misses "
                    + $"{string.Join(' ', missed.Select(problem => problem.Number))}"
            );
            Assert.True(ours > theirs);
        }
    }

    // Powell's badly scaled function follows its valley to infinity.
    [Fact]
    public void A_slow_runaway_is_not_converged()
    {
        MoreGarbowHillstrom powell = MoreGarbowHillstrom.All.Single(problem => problem.Number == 3);

        Solution solution = Fits.Pose(powell.StartAt(100), [powell]).Problem.Solve();

        Assert.False(solution.IsUsable, solution.ToString());
        Assert.Contains("runs away", solution.ToString(), StringComparison.Ordinal);
    }

    // Bard's function fits one point exactly where two huge unknowns nearly cancel.
    [Fact]
    public void Two_unknowns_that_run_away_against_each_other_are_not_converged()
    {
        MoreGarbowHillstrom bard = MoreGarbowHillstrom.All.Single(problem => problem.Number == 8);
        LeastSquaresProblem problem = Fits.Pose(bard.StartAt(100), [bard]).Problem;
        var end = new Iterate([0.887857143135065, 1795239976.1084154, -12566679834.171623], default);
        Problem posed = problem.Pose().Job.General().Problem;

        var check = new MinimumCheck(posed, end with { Fit = Fit.Of(posed, end.X) }, tolerance: 1e-12);

        Assert.Contains((1, Doubt.RunsAway), check.FindDoubts());
    }

    [Fact]
    public void Hock_and_Schittkowski_give_as_many_problems_as_the_manual_says() =>
        Assert.Equal(29, HockSchittkowski.All.Length);

    [Theory, InlineData(1e-6), InlineData(1e-8), InlineData(1e-10)]
    public void Every_problem_of_Hock_and_Schittkowski_is_solved(double tolerance) =>
        Assert.All(HockSchittkowski.All, problem =>
        {
            Solution solution = problem.Pose(tolerance).Solve();
            output.WriteLine($"{problem.Number}: {solution}");
            Assert.Equal(Status.Converged, solution.Status);
            Assert.Equal(problem.Minimum, 2 * solution.Cost, 1e-5 * problem.Minimum + 1e-10);
        });

    [Theory, InlineData(0), InlineData(-1), InlineData(10)]
    public void From_other_starts_their_constraints_are_never_said_to_conflict(double factor) =>
        Assert.All(HockSchittkowski.All, problem =>
        {
            Solution solution = problem.Pose(1e-7, factor).Solve();
            output.WriteLine($"{problem.Number}: {solution}");
            Assert.DoesNotContain("conflict", solution.ToString(), StringComparison.Ordinal);
        });

    // A miss may be another local minimum, but never a slope.
    private bool Solves(MoreGarbowHillstrom problem, double factor)
    {
        var posed = new LeastSquaresProblem();
        Variable x = posed.AddVariable(problem.StartAt(factor));
        posed.AddResidual(problem, [x]);
        Solution solution = posed.Solve();
        bool isSolved = solution.IsUsable && problem.IsMinimum(2 * solution.Cost);
        output.WriteLine($"{problem.Number}{(isSolved ? "" : " missed")}: {solution}");
        if (solution.IsUsable && !isSolved)
            AssertStationary(problem, solution[x], solution.Cost);
        return isSolved;
    }

    // Dennis and Schnabel's relative gradient.
    private static void AssertStationary(MoreGarbowHillstrom problem, double[] x, double cost)
    {
        var (rows, jacobian) = Fits.Evaluate(problem, problem.Count, x);
        for (int k = 0; k < x.Length; k++)
        {
            double slope = rows.Select((row, i) => row * jacobian[i * x.Length + k]).Sum();
            Assert.InRange(Math.Abs(slope) * Math.Max(1, Math.Abs(x[k])) / Math.Max(1, cost), 0, 1e-3);
        }
    }
}
