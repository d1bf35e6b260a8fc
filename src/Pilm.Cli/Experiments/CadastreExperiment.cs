using Pilm.Methods;
using Pilm.Networks;
using Pilm.Networks.Simulation;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

internal enum CadastreMethod
{
    Pilm,
    Paper,
    Lm,
}

/// <summary>Section 4 of the PILM paper: the sigma shares, the time against K, the coordinate errors, and PILM against LM.</summary>
internal sealed class CadastreExperiment(
    int[] sizes,
    int[] blockCounts,
    double noise,
    CadastreMethod[] methods,
    int trials,
    int seed
) : Experiment
{
    private const int MostIterations = 100;

    protected override string Title => "Cadastre experiment";

    protected override string Design =>
        $"points {List(sizes)}; blocks {List(blockCounts)}; noise {noise}; methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

    protected override bool IsTimed => true;

    protected override Dictionary<string, string[]> Tables =>
        new()
        {
            ["runs"] =
            [
                "size",
                "method",
                "status",
                "trial",
                "blocks",
                "iterations",
                "seconds",
                "seconds_to_sigma_rule",
                "cost",
                "rmse_before",
                "rmse_after",
            ],
            ["iterations"] =
            [
                "size",
                "method",
                "trial",
                "blocks",
                "iteration",
                "seconds",
                "cost",
                "within_1",
                "within_2",
                "within_3",
            ],
            ["errors"] = ["size", "method", "trial", "blocks", "percentile", "before", "after"],
        };

    protected override IEnumerable<Cell> Cells(int threads) =>
        from size in sizes
        from trial in Enumerable.Range(1, trials)
        from method in methods
        from blocks in method == CadastreMethod.Lm ? [1] : blockCounts
        select new Cell($"{size}-points-{Names.Of(method)}-{blocks}-blocks-trial-{trial}", () =>
            Solve(size, trial, method, blocks, threads)
        );

    protected override IEnumerable<Chart> Charts(Dictionary<string, Table> tables)
    {
        foreach (var (size, runs) in tables["runs"].By("size"))
        {
            Table history = Shown(tables["iterations"], size),
                errors = Shown(tables["errors"], size);
            foreach (var (method, part) in history.By("method"))
                yield return new Chart(
                    $"{size} points, {method}: residuals within 1, 2 and 3 sigma",
                    "iteration",
                    "share",
                    [.. Enumerable.Range(1, 3).Select(k => part.Line($"{k} sigma", "iteration", $"within_{k}"))]
                );
            yield return new Chart(
                $"{size} points: time against K",
                "blocks",
                "seconds, mean",
                [.. runs.By("method").Select(group => MeanByBlocks(group.Key, group.Part))],
                LogX: true
            );
            yield return new Chart(
                $"{size} points: cost against time",
                "seconds",
                "cost",
                history.Lines("method", "seconds", "cost"),
                LogY: true
            );
            yield return new Chart(
                $"{size} points: coordinate error",
                "percentile",
                "metres",
                [
                    errors.By("method").First().Part.Line("before", "percentile", "before"),
                    .. errors.Lines("method", "percentile", "after"),
                ]
            );
        }
    }

    private static Series MeanByBlocks(string name, Table runs)
    {
        var groups = runs.Rows.GroupBy(row => runs.Figure(row, "blocks"), row => runs.Figure(row, "seconds")).ToList();
        return new Series(name, [.. groups.Select(group => group.Key)], [.. groups.Select(group => group.Average())]);
    }

    // The plots show the first trial at the middle K; the tables hold all.
    private Table Shown(Table table, string size) =>
        table with
        {
            Rows =
            [
                .. table.Rows.Where(row =>
                    row.Labels[0] == size
                    && table.Figure(row, "trial") == 1
                    && (row.Labels[1] == "lm" || table.Figure(row, "blocks") == blockCounts[blockCounts.Length / 2])
                ),
            ],
        };

    private IEnumerable<Row> Solve(int size, int trial, CadastreMethod method, int blocks, int threads)
    {
        Simulated scene = Cadastre.Generate(size, (long)seed << 20 | (uint)trial, noise);
        var job = new NetworkJob(scene.Network);
        var settings = new RunSettings
        {
            Strategy = method == CadastreMethod.Lm ? Strategy.Lm : Strategy.Pilm,
            Paper = method == CadastreMethod.Paper,
            Blocks = blocks,
            MaxIterations = MostIterations,
        };
        string[] labels = [$"{size}", Names.Of(method)];
        List<Row> rows = [];
        double toSigmaRule = double.NaN;
        SolverState end = new Minimiser(settings, new LocalHost(threads, state =>
            {
                rows.Add(
                    new Row(
                        "iterations",
                        labels,
                        [trial, blocks, state.Iteration, state.Seconds, state.Fit.Cost, .. state.Fit.Shares]
                    )
                );
                if (double.IsNaN(toSigmaRule) && state.Fit.MeetsSigmaRule)
                    toSigmaRule = state.Seconds;
            })).Run(job);

        double[] before = [.. scene.Errors(p => scene.Network.Points[p]).Order()],
            after = [.. scene.Errors(p => job.Variables.Adjusted(p, end.X)).Order()];
        rows.AddRange(
            Enumerable
                .Range(1, 99)
                .Select(percent => new Row(
                    "errors",
                    labels,
                    [trial, blocks, percent, before[(long)percent * size / 100], after[(long)percent * size / 100]]
                ))
        );
        return
        [
            .. rows,
            new Row(
                "runs",
                [.. labels, Names.Of(end.Status)],
                [
                    trial,
                    blocks,
                    end.Iteration,
                    end.Seconds,
                    toSigmaRule,
                    end.Fit.Cost,
                    Simulated.Rms(before),
                    Simulated.Rms(after),
                ]
            ),
        ];
    }
}
