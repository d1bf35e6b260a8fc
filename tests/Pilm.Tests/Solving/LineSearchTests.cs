using Pilm.Minimisation;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

/// <summary>Along the parabola (t − minimum)², on which each rule's conditions have a closed form.</summary>
public class LineSearchTests
{
    [Theory, InlineData(1, 1), InlineData(50, 1), InlineData(0.3, 0.3), InlineData(0.002, 0.002)]
    public void Armijo_keeps_a_step_that_gains_and_otherwise_interpolates_to_the_minimum(
        double minimum,
        double expected
    ) => Assert.Equal(expected, Search(new ArmijoSearch(), minimum).Length, 12);

    [Theory, InlineData(0.002), InlineData(0.51), InlineData(1), InlineData(50)]
    public void Wolfe_ends_where_the_slope_has_fallen_by_a_tenth(double minimum) =>
        Assert.InRange(Search(new WolfeSearch(), minimum).Length, 0.1 * minimum, 1.9 * minimum);

    [Fact]
    public void No_search_goes_uphill()
    {
        Assert.Equal(0, Search(new ArmijoSearch(), minimum: -1).Length);
        Assert.Equal(0, Search(new WolfeSearch(), minimum: -1).Length);
    }

    [Fact]
    public void A_fixed_step_makes_no_trial()
    {
        StepSearch search = Search(new FixedStep(0.25), minimum: 3);
        Assert.Equal((0.25, 0), (search.Length, search.Trials));
    }

    [Theory, InlineData(0, 1), InlineData(9, 0.5)]
    public void The_nonmonotone_search_allows_a_rise_only_early(int iteration, double expected)
    {
        StepSearch search = new NonmonotoneSearch().Begin(
            new LineStart(Cost: 1, Slope: -1) { LargestDiagonal = 1, Iteration = iteration }
        );
        while (!search.IsDone)
            search.Observe(search.Length == 1 ? 1.0005 : 0.9);
        Assert.Equal(expected, search.Length);
    }

    private static StepSearch Search(ILineSearch rule, double minimum)
    {
        StepSearch search = rule.Begin(new LineStart(minimum * minimum, -2 * minimum));
        while (!search.IsDone)
            search.Observe(Math.Pow(search.Length - minimum, 2), 2 * (search.Length - minimum));
        return search;
    }
}
