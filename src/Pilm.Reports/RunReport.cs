using System.Runtime.CompilerServices;
using Pilm.Continuation;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>
/// report.html: the verdict first, then the map, the worst observations and pairs, the plots and every warning.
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
    // In sigmas: well beyond the critical value, in bins fine enough to show the bell.
    private const double HistogramReach = 6;
    private const double BinWidth = 0.25;

    /// <summary>Adds the section on an improved map, with its script.</summary>
    public Action<Page>? AddParcels { get; init; }

    public void WriteNetwork(
        Stream stream,
        Adjustment adjustment,
        RelativePrecision? pairs,
        int[] blockOfPoint,
        int threads = 1
    )
    {
        int[] flagged = NotableObservations.Flagged(adjustment, threads);
        string remark = $"{flagged.Length:N0} of {adjustment.Observations.Length:N0} observations are flagged. ";
        string[] explanations = adjustment.Reservation is { } reservation ? [reservation.Explanation] : [];
        Page page = Begin(VerdictUnlessFinal(explanations) ?? Verdict.On(adjustment, flagged, pairs), remark);

        AddParcels?.Invoke(page);
        WorstRows[] tables = [WorstRows.OfObservations(adjustment)];
        if (pairs is { Tolerance: not null })
            tables = [.. tables, WorstRows.OfPairs(adjustment.Network, pairs)];
        bool hasMap = adjustment.Network.HasPlane;
        if (hasMap)
        {
            page.Text("h2", "Map").Markup(Page.Asset("map.html"));
            var highlighted = Array.ConvertAll(flagged, index => adjustment.Observations[index]);
            page.Data("map", new MapData(adjustment, highlighted, tables, threads).ToJson(blockOfPoint));
        }
        foreach (WorstRows table in tables)
            page.Text("h2", table.Title).Table(table.Id, table.Cells);
        AddCharts(page, adjustment.Tests?.Standardised ?? [], "standardised residual");
        AddWarnings(page);
        page.Write(stream, hasMap ? ["map.js"] : []);
    }

    public void WriteResiduals(Stream stream, double[] residuals, string label)
    {
        Page page = Begin(VerdictUnlessFinal() ?? new Verdict(Grade.Good, "Converged."), remark: "");
        AddCharts(page, residuals, label);
        AddWarnings(page);
        page.Write(stream);
    }

    private static Plot Histogram(double[] residuals, string label)
    {
        int binCount = (int)(2 * HistogramReach / BinWidth);
        double[] centres = [.. Enumerable.Range(0, binCount).Select(bin => (bin + 0.5) * BinWidth - HistogramReach)];

        double[] counts = CountInBins(residuals, binCount);
        double peak = counts.Sum() * BinWidth / Math.Sqrt(Math.Tau);
        var found = new Series("found", centres, counts, Bars: true);
        var normal = new Series("normal", centres, Array.ConvertAll(centres, x => peak * Math.Exp(-x * x / 2)));
        return new Plot("Residuals", label, "count", [found, normal]);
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

    private Verdict? VerdictUnlessFinal(params string[] explanations)
    {
        if (Shortfall is not null)
            return new Verdict(Grade.Bad, $"Not final: {Shortfall}. Do not use these coordinates.", explanations);
        if (State.Status == Status.TargetReached)
            return new Verdict(Grade.Doubtful, "Stopped at the target, before convergence.");
        return null;
    }

    private Page Begin(Verdict verdict, string remark)
    {
        Page page = new Page($"PilmAkka: {Input}").Text("h1", verdict.Headline, "verdict", Names.Of(verdict.Grade));
        if (verdict.Further.Length > 0)
            page.List("findings", verdict.Further);
        string warnings = Warnings.Count == 1 ? "There is 1 warning." : $"There are {Warnings.Count:N0} warnings.";
        return page.Text("p", $"{Input}. {remark}{warnings}")
            .Table("figures", [Figures.Select(figure => figure[0]), Figures.Select(figure => figure[1])]);
    }

    private void AddCharts(Page page, double[] residuals, string label)
    {
        double[] iterations = [0, .. State.History.Select(row => (double)row.Iteration)];
        double[] costs = [State.InitialCost, .. State.History.Select(row => row.Cost)];
        var convergence = new Plot(
            "Convergence",
            "iteration",
            "cost",
            [new Series("cost", iterations, costs)],
            LogY: true
        );
        page.Text("h2", "Convergence and residuals").Plots(convergence, Histogram(residuals, label));
    }

    private void AddWarnings(Page page) =>
        page.Text("h2", "Warnings").List("warnings", Warnings.DefaultIfEmpty("None."));
}
