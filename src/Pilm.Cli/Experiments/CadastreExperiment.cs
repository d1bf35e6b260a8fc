using Pilm.Api;
using Pilm.Continuation;
using Pilm.Networks.Jobs;
using Pilm.Networks.Simulation;
using Pilm.Reports;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cli.Experiments;

internal enum CadastreMethod
{
    Pilm,
    Paper,
    Lm,
}

/// <summary>
/// Section 4 of the PILM paper: the sigma shares, the time against K, the coordinate errors, and PILM against LM.
/// </summary>
internal sealed class CadastreExperiment(
    int[] sizes,
    int[] blockCounts,
    double noise,
    CadastreMethod[] methods,
    int trials,
    int seed
) : Experiment
{
    // Bounds the time of a method that converges slowly.
    private const int MaxIterations = 100;

    protected override string Title => "Cadastre experiment";

    protected override string Design =>
        $"points {List(sizes)}; blocks {List(blockCounts)}; noise {noise}; "
        + $"methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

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
            Table history = Plotted(tables["iterations"], size);
            Table errors = Plotted(tables["errors"], size);
            foreach (var (method, part) in history.By("method"))
            {
                Series[] shares =
                [
                    .. Enumerable.Range(1, 3).Select(k => part.Line($"{k} sigma", "iteration", $"within_{k}")),
                ];
                string title = $"{size} points, {method}: residuals within 1, 2 and 3 sigma";
                yield return new Chart(title, "iteration", "share", shares);
            }

            Series[] times = [.. runs.By("method").Select(group => MeanByBlocks(group.Key, group.Part))];
            yield return new Chart($"{size} points: time against K", "blocks", "seconds, mean", times, LogX: true);

            Series[] costs = history.Lines("method", "seconds", "cost");
            yield return new Chart($"{size} points: cost against time", "seconds", "cost", costs, LogY: true);

            Series before = errors.SharedLine("before", "method", "percentile", "before");
            Series[] after = errors.Lines("method", "percentile", "after");
            yield return new Chart($"{size} points: coordinate error", "percentile", "metres", [before, .. after]);
        }
    }

    private static Series MeanByBlocks(string name, Table runs)
    {
        var groups = runs.Rows.GroupBy(row => runs.Figure(row, "blocks"), row => runs.Figure(row, "seconds")).ToList();
        return new Series(name, [.. groups.Select(group => group.Key)], [.. groups.Select(group => group.Average())]);
    }

    // The plots show the first trial at the middle K; the tables hold all.
    private Table Plotted(Table table, string size)
    {
        int middleBlocks = blockCounts[blockCounts.Length / 2];
        return table.Where(row =>
            table.Label(row, "size") == size
            && table.Figure(row, "trial") == 1
            && (table.Label(row, "method") == "lm" || table.Figure(row, "blocks") == middleBlocks)
        );
    }

    private List<Row> Solve(int size, int trial, CadastreMethod method, int blocks, int threads)
    {
        Simulated scene = Cadastre.Generate(size, TrialSeed(seed, trial), noise);
        var job = new NetworkJob(scene.Network);
        var settings = new RunSettings
        {
            Strategy = method == CadastreMethod.Lm ? Strategy.Lm : Strategy.Pilm,
            Paper = method == CadastreMethod.Paper,
            Blocks = blocks,
            MaxIterations = MaxIterations,
        };
        string[] labels = [$"{size}", Names.Of(method)];
        List<Row> rows = [];
        double secondsToSigmaRule = double.NaN;
        void Record(SolverState state)
        {
            double[] figures = [trial, blocks, state.Iteration, state.Seconds, state.Fit.Cost, .. state.Fit.Shares];
            rows.Add(new Row("iterations", labels, figures));
            if (double.IsNaN(secondsToSigmaRule) && SigmaRule.IsMet(state.Fit))
                secondsToSigmaRule = state.Seconds;
        }
        SolverState end = Solver.Run(job, settings, new LocalHost(threads, Record));

        double[] before = [.. scene.Errors(p => scene.Network.Points[p]).Order()];
        double[] after = [.. scene.Errors(p => job.Variables.Adjusted(p, end.X)).Order()];
        for (int percentile = 1; percentile < 100; percentile++)
        {
            long rank = (long)percentile * size / 100;
            rows.Add(new Row("errors", labels, [trial, blocks, percentile, before[rank], after[rank]]));
        }

        double[] totals =
        [
            trial,
            blocks,
            end.Iteration,
            end.Seconds,
            secondsToSigmaRule,
            end.Fit.Cost,
            Simulated.Rms(before),
            Simulated.Rms(after),
        ];
        rows.Add(new Row("runs", [.. labels, Names.Of(end.Status)], totals));
        return rows;
    }
}
