using System.Runtime.CompilerServices;
using Pilm.Continuation;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>
/// report.html: the verdict first, then the map, the charts, the worst observations and every warning.
/// </summary>
/// <param name="Input">The input's name.</param>
/// <param name="Shortfall">Why the result is not final, or null.</param>
/// <param name="Figures">Names and values for the summary.</param>
/// <param name="State">The last state.</param>
/// <param name="Warnings">All of them.</param>
internal sealed record RunReport(
    string Input,
    string? Shortfall,
    IReadOnlyList<string[]> Figures,
    SolverState State,
    IReadOnlyList<string> Warnings
)
{
    // A screen or two; residuals.csv has the rest.
    private const int WorstShown = 50;

    // In sigmas: well beyond the critical value, in bins fine enough to show the bell.
    private const double HistogramReach = 6;
    private const double BinWidth = 0.25;

    // The names are classes in page.css.
    private enum Grade
    {
        Good,
        Doubtful,
        Bad,
    }

    public void WriteNetwork(Stream stream, Adjustment adjustment, int[] blockOfPoint, int threads = 1)
    {
        int[] flagged = NotableObservations.Flagged(adjustment, threads);
        string remark = $"{flagged.Length:N0} of {adjustment.Observations.Length:N0} observations are flagged. ";
        Page page = Begin(VerdictOn(adjustment.GlobalTest), remark);

        bool hasMap = adjustment.Network.HasPlane;
        if (hasMap)
        {
            page.Text("h2", "Map").Markup(Page.Asset("map.html"));
            page.Data("map", new MapData(adjustment, flagged, threads).ToJson(blockOfPoint));
        }
        AddCharts(page, adjustment.Tests?.Standardised ?? [], "standardised residual");
        page.Text("h2", "Worst observations").Table("worst", WorstObservations(adjustment));
        AddWarnings(page);
        page.Write(stream, hasMap ? ["map.js"] : []);
    }

    public void WriteResiduals(Stream stream, double[] residuals, string label)
    {
        Page page = Begin(new Verdict(Grade.Good, "Converged."), remark: "");
        AddCharts(page, residuals, label);
        AddWarnings(page);
        page.Write(stream);
    }

    private static Verdict VerdictOn(GlobalTest? test)
    {
        if (test is null)
            return new Verdict(Grade.Doubtful, "Converged, but nothing checks the observations.");
        if (test.Passed)
            return new Verdict(Grade.Good, "Converged, and the global test passes.");
        string size = test.Statistic > test.Upper ? "larger" : "smaller";
        return new Verdict(
            Grade.Doubtful,
            $"Converged, but the residuals are {size} than the standard deviations promise."
        );
    }

    private static IEnumerable<string[]> WorstObservations(Adjustment adjustment)
    {
        yield return ["source", "observation", "residual", "standardised", "redundancy", "status"];
        if (adjustment.Tests is not { } tests)
            yield break;

        Network network = adjustment.Network;
        foreach (int index in NotableObservations.Worst(tests.Standardised, WorstShown))
        {
            Observation observation = adjustment.Observations[index];
            string ids = string.Join(" → ", observation.Points.Select(point => network.Ids[point]));
            yield return
            [
                network.Where(observation),
                $"{observation.Kind.Name} {ids}",
                $"{adjustment.Residuals[index] / observation.Unit.Size:0.00000} {observation.Unit.Symbol}",
                $"{tests.Standardised[index]:0.00}",
                $"{tests.Redundancy[index]:0.000}",
                adjustment.StatusOf(index).Label,
            ];
        }
    }

    private static Chart Histogram(double[] residuals, string label)
    {
        int binCount = (int)(2 * HistogramReach / BinWidth);
        double[] centres = [.. Enumerable.Range(0, binCount).Select(bin => (bin + 0.5) * BinWidth - HistogramReach)];

        double[] counts = CountInBins(residuals, binCount);
        double peak = counts.Sum() * BinWidth / Math.Sqrt(Math.Tau);
        var found = new Series("found", centres, counts, Bars: true);
        var normal = new Series("normal", centres, Array.ConvertAll(centres, x => peak * Math.Exp(-x * x / 2)));
        return new Chart("Residuals", label, "count", [found, normal]);
    }

    // The outermost bins take all that lies beyond them.
    [MethodImpl(Hot)]
    private static double[] CountInBins(double[] residuals, int binCount)
    {
        var counts = new double[binCount];
        foreach (double residual in residuals)
        {
            if (!double.IsFinite(residual))
                continue;
            int bin = (int)Math.Clamp((residual + HistogramReach) / BinWidth, 0, binCount - 1);
            counts[bin]++;
        }
        return counts;
    }

    private Verdict? VerdictUnlessConverged()
    {
        if (Shortfall is not null)
            return new Verdict(Grade.Bad, $"Not final: {Shortfall}. Do not use these coordinates.");
        if (State.Status == Status.TargetReached)
            return new Verdict(Grade.Doubtful, "Stopped at the target, before convergence.");
        return null;
    }

    private Page Begin(Verdict ifConverged, string remark)
    {
        Verdict verdict = VerdictUnlessConverged() ?? ifConverged;
        string warnings = Warnings.Count == 1 ? "There is 1 warning." : $"There are {Warnings.Count:N0} warnings.";
        return new Page($"PilmAkka: {Input}")
            .Text("h1", verdict.Text, "verdict", Names.Of(verdict.Grade))
            .Text("p", $"{Input}. {remark}{warnings}")
            .Table("figures", [Figures.Select(figure => figure[0]), Figures.Select(figure => figure[1])]);
    }

    private void AddCharts(Page page, double[] residuals, string label)
    {
        double[] iterations = [0, .. State.History.Select(row => (double)row.Iteration)];
        double[] costs = [State.InitialCost, .. State.History.Select(row => row.Cost)];
        var convergence = new Chart(
            "Convergence",
            "iteration",
            "cost",
            [new Series("cost", iterations, costs)],
            LogY: true
        );
        page.Text("h2", "Convergence and residuals").Charts(convergence, Histogram(residuals, label));
    }

    private void AddWarnings(Page page)
    {
        page.Text("h2", "Warnings").Markup("<ul id=\"warnings\">");
        foreach (string warning in Warnings.DefaultIfEmpty("None."))
            page.Text("li", warning);
        page.Markup("</ul>");
    }

    private sealed record Verdict(Grade Grade, string Text);
}
