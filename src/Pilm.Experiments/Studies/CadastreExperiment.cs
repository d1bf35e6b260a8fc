using Pilm.Continuation;
using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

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
    // In a larger network no single point could be made out.
    private const int PicturedPoints = 80;

    private static readonly string[] Averaged = ["iterations", "seconds", "rmse_before", "rmse_after"];
    private static readonly string[] GoodEnds = [Names.Of(Status.Converged), Names.Of(Status.TargetReached)];

    public override string Title => "Cadastre experiment";

    public override string Design =>
        $"points {List(sizes)}; blocks {List(blockCounts)}; noise {noise}; "
        + $"methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

    public override Dictionary<string, string[]> Tables =>
        new()
        {
            ["runs"] = ["size", "method", "status", "trial", "blocks", .. CadastreTrial.TotalNames],
            ["iterations"] = ["size", "method", "trial", "blocks", .. CadastreTrial.HistoryNames],
            ["errors"] = ["size", "method", "trial", "blocks", "percentile", "before", "after"],
        };

    public override IEnumerable<Cell> Cells() =>
        from size in sizes
        from trial in Enumerable.Range(1, trials)
        from method in methods
        from blocks in method == CadastreMethod.Lm ? [1] : blockCounts
        let series = new CadastreSeries(First: trial, Count: 1, size, noise, method, blocks, seed)
        select new Cell($"{size}-points-{Names.Of(method)}-{blocks}-blocks-trial-{trial}", series, outcomes =>
            RowsOf(series, CadastreTrial.Unpack(outcomes[0]))
        );

    protected override Dictionary<string, Table> Derive(Dictionary<string, Table> tables)
    {
        Table runs = tables["runs"];
        string SettingOf(Row row) =>
            $"{runs.Label(row, "size")} {runs.Label(row, "method")} {runs.Figure(row, "blocks")}";
        var form = new TableForm<Table>("means").Keys("size", "method", "blocks");
        foreach (string column in Averaged)
            form.Mean(column, setting => Mean.Of(setting.Figures(column)));
        form.Intervals().Figure(Table.Converged, setting => setting.Rows.Average(row => HasEndedWell(row) ? 1 : 0));
        return new()
        {
            ["means"] = Table.Of(form.Columns, runs.By(SettingOf).Select(setting => MeansOf(setting.Part))),
        };

        bool HasEndedWell(Row run) => GoodEnds.Contains(runs.Label(run, "status"));
        Row MeansOf(Table setting) => form.RowOf(setting.Rows[0].Labels[..2], [setting.Figures("blocks")[0]], setting);
    }

    protected override IEnumerable<string> Findings(Dictionary<string, Table> tables)
    {
        Table means = tables["means"].Where("size", $"{sizes.Max()}");
        Table finished = means.Where(row => !means.IsDoubtful(row));
        Table fastest = finished with
        {
            Rows = [.. finished.By("method").Select(one => one.Part.RankedBy("seconds")[0])],
        };
        if (fastest.Rows.Length > 0)
        {
            var choices = fastest.Rows.Select(row => $"{means.Figure(row, "blocks")} for {means.Label(row, "method")}");
            yield return $"On {sizes.Max():N0} points, {Ranking(fastest, "seconds", "time", " s")} "
                + $"Each runs to its own stopping rule at its best K, which is {InWords(choices)}.";
            yield return $"From a start that is {Figure(means.MeanOf(fastest.Rows[0], "rmse_before"), " m")} off, "
                + Ranking(fastest, "rmse_after", "RMSE", " m");
        }

        foreach (var (method, unfinished) in means.Where(means.IsDoubtful).By("method"))
        {
            yield return $"On {sizes.Max():N0} points, {method} does not always meet its stopping rule "
                + $"for K = {InWords(unfinished.Figures("blocks").Select(Number))}.";
        }
        if (finished.Rows.Length == means.Rows.Length)
            yield return $"In {Count(trials, "trial")}, every method meets its stopping rule for every K.";
    }

    protected override NetworkPicture Picture(Edition edition)
    {
        Simulated scene = Cadastre.Generate(PicturedPoints, TrialSeries.TrialSeed(seed, trial: 1), noise);
        var job = new NetworkJob(scene.Network);
        SolverState end = Solver.Solve(job, new RunSettings());
        Point[] estimate = [.. scene.Truth.Select((_, p) => job.Variables.Adjusted(p, end.X))];
        var sketch = new Sketch(scene, estimate, CramerRao.Of(scene)) { HasConverged = end.Status == Status.Converged };
        string subject =
            $"A cadastre of {PicturedPoints} points, made like those of the trials but small enough to see.";
        return new NetworkPicture(sketch, subject, Names.Of(CadastreMethod.Pilm), ids: null);
    }

    protected override IEnumerable<Plot> Plots(Dictionary<string, Table> tables)
    {
        string size = $"{sizes.Max():N0} points";
        Series[] times = tables["means"].Where("size", $"{sizes.Max()}").Lines("method", "blocks", "seconds");
        yield return new Plot($"Time by K: {size}", "blocks", "seconds", times, LogX: true);

        Table history = FirstTrial(tables["iterations"]);
        Series[] costs = history.Lines("method", "seconds", "cost");
        yield return new Plot($"Cost by time: {size}, first trial", "seconds", "cost", costs, LogY: true);

        string method = Names.Of(methods.Contains(CadastreMethod.Paper) ? CadastreMethod.Paper : methods[0]);
        Table own = history.Where("method", method);
        Series[] shares =
        [
            .. Enumerable.Range(1, 3).Select(k => own.Line($"within {k} sigma", "iteration", $"within_{k}")),
        ];
        yield return new Plot($"Residuals of {method}: first trial", "iteration", "share", shares);

        Table errors = FirstTrial(tables["errors"]);
        Series before = errors.ReferenceLine("before", "method", "percentile", "before");
        Series[] after = errors.Lines("method", "percentile", "after");
        yield return new Plot("Coordinate error: first trial", "percentile", "metres", [.. after, before]);
    }

    private static IEnumerable<Row> RowsOf(CadastreSeries series, CadastreTrial run)
    {
        string[] labels = [$"{series.Points}", Names.Of(series.Method)];
        double[] setting = [series.First, series.Blocks];
        foreach (double[] iteration in run.History)
            yield return new Row("iterations", labels, [.. setting, .. iteration]);
        foreach (var (index, (before, after)) in run.Before.Zip(run.After).Index())
            yield return new Row("errors", labels, [.. setting, index + 1, before, after]);
        yield return new Row("runs", [.. labels, Names.Of(run.Status)], [.. setting, .. run.Totals]);
    }

    // At the largest size and the middle K; the tables hold all.
    private Table FirstTrial(Table table)
    {
        int middleBlocks = blockCounts[blockCounts.Length / 2];
        return table
            .Where("size", $"{sizes.Max()}")
            .Where("trial", 1)
            .Where(row => table.Label(row, "method") == "lm" || table.Figure(row, "blocks") == middleBlocks);
    }
}
