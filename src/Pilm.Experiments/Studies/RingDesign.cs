using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;

namespace Pilm.Experiments.Studies;

/// <summary>The choices that the experiments on a ring have in common.</summary>
/// <param name="Fields">One for each number of agents, or the user's layout.</param>
/// <param name="Ids">The user's names for the points.</param>
/// <param name="Steps">The step sizes.</param>
/// <param name="Cycles">How many each trial runs.</param>
/// <param name="Methods">Those to compare.</param>
/// <param name="Trials">Of each setting.</param>
internal sealed record RingDesign(
    TargetField[] Fields,
    string[]? Ids,
    double[] Steps,
    int Cycles,
    TargetMethod[] Methods,
    int Trials
)
{
    public string Describe()
    {
        var (targets, _, variance, seed, layout) = Fields[0];
        string scenes = layout is null
            ? $"{targets} targets; agents {string.Join(',', Fields.Select(field => field.Agents))}"
            : layout.Describe();
        return $"{scenes}; steps {string.Join(',', Steps)}; variance up to {variance}; {Cycles} cycles; "
            + $"methods {string.Join(',', Methods.Select(Names.Of))}; {Trials} trials; seed {seed}";
    }

    /// <summary>One for every setting. Its outcomes are summarised by fault.</summary>
    public IEnumerable<Cell> Cells(FaultPlan plan, Func<TargetScore[], IEnumerable<Row>> summarise) =>
        from field in Fields
        from step in Steps
        from method in Methods
        let series = SeriesOf(field, method, step, plan)
        let name = $"{field.Agents}-agents-step-{step}-{Names.Of(method)}"
        select new Cell(name, series, outcomes => summarise(series.ByFault(outcomes)));

    /// <summary>What the page's picture shows: the first method at the largest step, with the fewest agents.</summary>
    public TargetSeries Pictured(FaultPlan plan) =>
        SeriesOf(Fields.MinBy(field => field.Agents)!, Methods[0], Steps.Max(), plan);

    private TargetSeries SeriesOf(TargetField field, TargetMethod method, double step, FaultPlan plan) =>
        new(First: 1, Trials, field, method, step, Cycles, plan);
}
