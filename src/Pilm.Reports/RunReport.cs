using Pilm.Methods;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Reports;

/// <summary>report.html: the verdict first, then the map, the charts, the worst observations and every warning.</summary>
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
    private const int WorstShown = 50;
    private const double HistogramReach = 6,
        BinWidth = 0.25;

    public void WriteNetwork(Stream stream, Adjustment adjustment, int[] blockOfPoint)
    {
        int[] marked =
        [
            .. Enumerable
                .Range(0, adjustment.Observations.Length)
                .Where(i => adjustment.StatusOf(i) is "suspect" or "rejected" or "unmet"),
        ];
        Page page = Begin(adjustment, marked.Length);
        if (adjustment.Network.HasPlane)
            page.Text("h2", "Map")
                .Markup(Page.Asset("map.html"))
                .Data("map", MapData.Of(adjustment, blockOfPoint, marked));

        double[] standardised = adjustment.Tests?.Standardised ?? [];
        AddCharts(page, standardised, "standardised residual");
        page.Text("h2", "Worst observations")
            .Table(
                "worst",
                [
                    ["source", "observation", "residual", "standardised", "redundancy", "status"],
                    .. Enumerable
                        .Range(0, standardised.Length)
                        .Where(i => double.IsFinite(standardised[i]))
                        .OrderByDescending(i => Math.Abs(standardised[i]))
                        .Take(WorstShown)
                        .Select(i => Row(adjustment, i)),
                ]
            );
        End(page).Write(stream, adjustment.Network.HasPlane ? ["map.js"] : []);
    }

    public void WriteResiduals(Stream stream, double[] residuals, string label)
    {
        Page page = Begin(null, 0);
        AddCharts(page, residuals, label);
        End(page).Write(stream);
    }

    private static string[] Row(Adjustment adjustment, int index)
    {
        var (network, o) = (adjustment.Network, adjustment.Observations[index]);
        return
        [
            network.Where(o),
            $"{o.Kind.Name} {string.Join(" → ", o.Points.Select(point => network.Ids[point]))}",
            $"{adjustment.Residuals[index] / o.Unit.Size:0.00000} {o.Unit.Symbol}",
            $"{adjustment.Tests!.Standardised[index]:0.00}",
            $"{adjustment.Tests.Redundancy[index]:0.000}",
            adjustment.StatusOf(index),
        ];
    }

    private Page Begin(Adjustment? adjustment, int marked)
    {
        GlobalTest? test = adjustment?.GlobalTest;
        var (style, verdict) =
            Shortfall is not null ? ("bad", $"Not final: {Shortfall}. Do not use these coordinates.")
            : State.Status == Status.TargetReached ? ("doubtful", "Stopped at the target, before convergence.")
            : test is null
                ? (
                    adjustment is null ? "good" : "doubtful",
                    adjustment is null ? "Converged." : "Converged, but nothing checks the observations."
                )
            : test.Passed ? ("good", "Converged, and the global test passes.")
            : (
                "doubtful",
                $"Converged, but the residuals are {(test.Statistic > test.Upper ? "larger" : "smaller")} than the standard deviations promise."
            );
        string remarks = adjustment is null
            ? ""
            : $"{marked:N0} of {adjustment.Observations.Length:N0} observations are flagged. ";
        return new Page($"PilmAkka: {Input}")
            .Text("h1", verdict, "verdict", style)
            .Text(
                "p",
                $"{Input}. {remarks}{(Warnings.Count == 1 ? "There is 1 warning." : $"There are {Warnings.Count:N0} warnings.")}"
            )
            .Table("figures", [Figures.Select(figure => figure[0]), Figures.Select(figure => figure[1])]);
    }

    private void AddCharts(Page page, double[] residuals, string label)
    {
        // The outermost bins take all that lies beyond them.
        double[] centres =

            [
                .. Enumerable
                    .Range(0, (int)(2 * HistogramReach / BinWidth))
                    .Select(bin => (bin + 0.5) * BinWidth - HistogramReach),
            ],
            counts = new double[centres.Length];
        foreach (double residual in residuals.Where(double.IsFinite))
            counts[(int)Math.Clamp((residual + HistogramReach) / BinWidth, 0, counts.Length - 1)]++;
        double peak = counts.Sum() * BinWidth / Math.Sqrt(Math.Tau);
        page.Text("h2", "Convergence and residuals")
            .Charts(
                new Chart(
                    "Convergence",
                    "iteration",
                    "cost",
                    [
                        new(
                            "cost",
                            [0, .. State.History.Select(row => (double)row.Iteration)],
                            [State.InitialCost, .. State.History.Select(row => row.Cost)]
                        ),
                    ],
                    LogY: true
                ),
                new Chart(
                    "Residuals",
                    label,
                    "count",
                    [
                        new("found", centres, counts, Bars: true),
                        new("normal", centres, Array.ConvertAll(centres, x => peak * Math.Exp(-x * x / 2))),
                    ]
                )
            );
    }

    private Page End(Page page)
    {
        page.Text("h2", "Warnings").Markup("<ul id=\"warnings\">");
        foreach (string warning in Warnings.DefaultIfEmpty("None."))
            page.Text("li", warning);
        return page.Markup("</ul>");
    }
}
