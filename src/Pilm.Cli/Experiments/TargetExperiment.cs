using Pilm.Networks.Simulation;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

/// <summary>Section V of the ring paper: the error by cycle for each method, step size and number of agents.</summary>
internal sealed class TargetExperiment(
    int targets,
    int[] agentCounts,
    double[] steps,
    double variance,
    int cycles,
    TargetMethod[] methods,
    int trials,
    int seed
) : Experiment
{
    private const int Dimensions = 2;

    // Enough for a smooth plot, however many cycles there are.
    private const int PointsOnCurve = 200;

    protected override string Title => "Target experiment";

    protected override string Design =>
        $"{targets} targets; agents {List(agentCounts)}; steps {List(steps)}; variance up to {variance}; "
        + $"{cycles} cycles; methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

    protected override Dictionary<string, string[]> Tables =>
        new()
        {
            ["methods"] =
            [
                "method",
                "agents",
                "step",
                "cycles_to_settle",
                "error",
                "from_least_squares",
                "messages_per_cycle",
                "scalars_per_cycle",
            ],
            ["cycles"] = ["method", "agents", "step", "cycle", "error"],
        };

    protected override IEnumerable<Cell> Cells(int threads) =>
        from agents in agentCounts
        from step in steps
        from method in methods
        select new Cell($"{agents}-agents-step-{step}-{Names.Of(method)}", () => Run(agents, step, method));

    protected override IEnumerable<Chart> Charts(Dictionary<string, Table> tables)
    {
        Table all = tables["cycles"];
        string SceneOf(Row row) => $"{all.Figure(row, "agents")} agents, step {all.Figure(row, "step")}";
        foreach (var (scene, part) in all.By(SceneOf))
            yield return new Chart(scene, "cycle", "mean error, m", part.Lines("method", "cycle", "error"), LogY: true);
    }

    private IEnumerable<Row> Run(int agents, double step, TargetMethod method)
    {
        List<TargetCourse> courses = [];
        for (int trial = 1; trial <= trials; trial++)
        {
            var scene = RangeScenes.Targets(targets, TrialSeed(seed, trial), Dimensions, agents, variance);
            courses.Add(new TargetStudy(scene).Run(method, step, cycles));
        }

        string[] labels = [Names.Of(method)];
        int stride = Math.Max(1, cycles / PointsOnCurve);
        for (int cycle = 0; cycle <= cycles; cycle += stride)
        {
            double meanError = courses.Average(course => course.Errors[cycle]);
            yield return new Row("cycles", labels, [agents, step, cycle, meanError]);
        }

        double[] means =
        [
            agents,
            step,
            courses.Average(course => course.CyclesToSettle),
            courses.Average(course => course.Errors[^1]),
            courses.Average(course => course.FromLeastSquares),
            courses.Average(course => course.Traffic.Messages) / cycles,
            courses.Average(course => course.Traffic.Scalars) / cycles,
        ];
        yield return new Row("methods", labels, means);
    }
}
