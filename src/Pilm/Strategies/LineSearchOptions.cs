using Pilm.Minimisation;

namespace Pilm.Strategies;

/// <summary>How much of each step to take, for the strategies that leave that to the user.</summary>
/// <param name="Rule">By default Wolfe's.</param>
/// <param name="Step">A fixed share, in place of a search.</param>
internal sealed record LineSearchOptions(LineSearch? Rule = null, double? Step = null)
{
    public int DefaultIterationLimit =>
        Step is null ? IStrategy.UsualIterationLimit : IStrategy.FirstOrderIterationLimit;

    public ILineSearch Create()
    {
        if (Step is double length)
            return new FixedStep(length);
        return (Rule ?? LineSearch.Wolfe) switch
        {
            LineSearch.Armijo => new ArmijoSearch(),
            LineSearch.Wolfe => new WolfeSearch(),
        };
    }

    public void Check(OptionCheck check)
    {
        check.RequireDefined(Setting.LineSearch, Rule);
        check.RequireShare(Setting.Step, Step);
        if (Rule is not null && Step is not null)
            check.ReportIneffective($"Give either {check.Name(Setting.LineSearch)} or {check.Name(Setting.Step)}.");
    }
}
