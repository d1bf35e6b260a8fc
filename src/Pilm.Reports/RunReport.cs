using System.Runtime.CompilerServices;
using Pilm.Continuation;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>
/// report.html: the job and the verdict, what it rests on, the maps, the tables, the plots, every warning, and a place
/// to sign.
/// </summary>
/// <param name="Imprint">Which job it is, and when and by what the page was written.</param>
/// <param name="Shortfall">Why the result is not final, or null.</param>
/// <param name="Figures">Names and values for the summary.</param>
/// <param name="State">The last state.</param>
/// <param name="Warnings">All of them.</param>
internal sealed record RunReport(
    Imprint Imprint,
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

    public void WriteNetwork(Stream stream, Adjustment adjustment, RelativePrecision? pairs, int threads = 1)
    {
        bool isPlan = adjustment.Network.Rules.IsPlan;
        int[] flagged = NotableObservations.Flagged(adjustment, threads);
        string remark = $"{flagged.Length:N0} of {adjustment.Observations.Length:N0} observations are flagged. ";
        string[] explanations = adjustment.Reservation is { } reservation ? [reservation.Explanation] : [];
        Verdict verdict = VerdictUnlessFinal(explanations) ?? Verdict.On(adjustment, flagged, pairs);
        Page page = Begin(isPlan ? "Network plan" : "Adjustment report", verdict, isPlan ? "" : remark);

        var sections = new NetworkSections(adjustment, pairs, flagged, threads);
        sections.AddFacts(page);
        AddParcels?.Invoke(page);
        sections.AddMap(page);
        sections.AddTables(page);
        AddFigures(page);
        if (!isPlan)
            AddCharts(page, adjustment.Tests?.Standardised ?? [], "standardised residual");
        AddWarnings(page);
        if (!isPlan)
            AddSignature(page, verdict);
        page.Write(stream, "print.js");
    }

    public void WriteResiduals(Stream stream, double[] residuals, string label)
    {
        Page page = Begin(
            "Bundle adjustment",
            VerdictUnlessFinal() ?? new Verdict(Grade.Good, "Converged."),
            remark: ""
        );
        AddFigures(page);
        AddCharts(page, residuals, label);
        AddWarnings(page);
        page.Write(stream, "print.js");
    }

    private static Plot Histogram(double[] counts, string label)
    {
        double[] centres = [.. counts.Select((_, bin) => (bin + 0.5) * BinWidth - HistogramReach)];
        double peak = counts.Sum() * BinWidth / Math.Sqrt(Math.Tau);
        var found = new Series("found", centres, counts, Bars: true);
        var normal = new Series("normal", centres, Array.ConvertAll(centres, x => peak * Math.Exp(-x * x / 2)));
        return new Plot("Residuals", label, "count", [found, normal]);
    }

    [MethodImpl(Hot)]
    private static (double[] Counts, int Beyond, double Largest) CountInBins(double[] residuals)
    {
        var counts = new double[(int)(2 * HistogramReach / BinWidth)];
        int beyond = 0;
        double largest = 0;
        foreach (double residual in residuals)
        {
            if (!double.IsFinite(residual))
                continue;
            largest = Math.Abs(residual) > Math.Abs(largest) ? residual : largest;
            if (Math.Abs(residual) > HistogramReach)
                beyond++;
            else
                counts[Math.Min((int)((residual + HistogramReach) / BinWidth), counts.Length - 1)]++;
        }
        return (counts, beyond, largest);
    }

    // The last page says again what is signed.
    private static void AddSignature(Page page, Verdict verdict)
    {
        page.Markup("<section id=\"signature\">").Text("h2", "Signature").Text("p", verdict.Headline);
        if (verdict.Grade != Grade.Bad)
            page.List("signers", ["name and licence", "place and date", "signature"]);
        page.Markup("</section>");
    }

    private Verdict? VerdictUnlessFinal(params string[] explanations)
    {
        if (Shortfall is not null)
            return new Verdict(Grade.Bad, $"Not final: {Shortfall}. Do not use these coordinates.", explanations);
        if (State.Status == Status.TargetReached)
            return new Verdict(Grade.Doubtful, "Stopped at the target, before convergence.");
        return null;
    }

    private Page Begin(string sort, Verdict verdict, string remark)
    {
        Page page = new Page($"PilmAkka: {Imprint.Job}")
            .Markup($"<style>{Page.Asset("report.css")}</style><header>")
            .Text("div", Imprint.Job, "job")
            .Text("div", $"{sort} of {Imprint.Date:yyyy-MM-dd}, by PilmAkka {Imprint.Release}", "imprint", "hint")
            .Markup("</header>")
            .Text("h1", verdict.Headline, "verdict", Names.Of(verdict.Grade));
        if (verdict.Further.Length > 0)
            page.List("findings", verdict.Further);
        string warnings = Warnings.Count == 1 ? "There is 1 warning." : $"There are {Warnings.Count:N0} warnings.";
        return page.Text("p", remark + warnings);
    }

    private void AddFigures(Page page) => page.Text("h2", "The computation").Facts("figures", Figures);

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
        var (counts, beyond, largest) = CountInBins(residuals);
        page.Markup("<section>").Text("h2", "Convergence and residuals").Plots(convergence, Histogram(counts, label));
        if (beyond > 0)
        {
            string note = $"Residuals beyond ±{HistogramReach}, which are not drawn: {beyond:N0}.";
            page.Text("p", $"{note} The largest is {largest:0.0}.", "beyond", "doubtful");
        }
        page.Markup("</section>");
    }

    private void AddWarnings(Page page) =>
        page.Text("h2", "Warnings").List("warnings", Warnings.DefaultIfEmpty("None."));
}
