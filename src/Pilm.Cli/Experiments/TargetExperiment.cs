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
    private const int PointsOnCurve = 200;

    protected override string Title => "Target experiment";

    protected override string Design =>
        $"{targets} targets; agents {List(agentCounts)}; steps {List(steps)}; variance up to {variance}; {cycles} cycles; methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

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
        return all.By(row => $"{all.Figure(row, "agents")} agents, step {all.Figure(row, "step")}")
            .Select(scene => new Chart(
                scene.Key,
                "cycle",
                "mean error, m",
                scene.Part.Lines("method", "cycle", "error"),
                LogY: true
            ));
    }

    private IEnumerable<Row> Run(int agents, double step, TargetMethod method)
    {
        TargetCourse[] courses =
        [
            .. Enumerable
                .Range(1, trials)
                .Select(trial =>
                    new TargetStudy(
                        RangeScenes.Targets(targets, (long)seed << 20 | (uint)trial, 2, agents, variance)
                    ).Run(method, step, cycles)
                ),
        ];
        string[] label = [Names.Of(method)];
        return Enumerable
            .Range(0, cycles + 1)
            .Where(cycle => cycle % Math.Max(1, cycles / PointsOnCurve) == 0)
            .Select(cycle => new Row(
                "cycles",
                label,
                [agents, step, cycle, courses.Average(course => course.Errors[cycle])]
            ))
            .Append(
                new Row(
                    "methods",
                    label,
                    [
                        agents,
                        step,
                        courses.Average(course => course.CyclesToSettle),
                        courses.Average(course => course.Errors[^1]),
                        courses.Average(course => course.FromLeastSquares),
                        courses.Average(course => course.Traffic.Messages) / cycles,
                        courses.Average(course => course.Traffic.Scalars) / cycles,
                    ]
                )
            );
    }
}
