using Pilm.Reports;

namespace Pilm.Experiments.Pages;

/// <summary>experiment.html: the findings, one network, a few plots, and then the tables.</summary>
internal sealed record ExperimentPage(
    string Title,
    string Design,
    string[] Findings,
    NetworkPicture Picture,
    Plot[] Plots,
    Dictionary<string, Table> Tables
)
{
    // A longer table would swamp the page; it is only in its CSV file.
    private const int MaxRowsShown = 150;

    private const string Key =
        "Brackets, bars and bands are 95 % confidence intervals of the mean over trials. "
        + "A single trial has none, nor has a part that an earlier release stored. "
        + "A hollow marker holds trials that did not converge.";

    public void Write(Stream stream)
    {
        Page page = new Page($"PilmAkka: {Title}").Text("h1", Title).List("findings", Findings);

        page.Text("h2", "One network").Text("p", Picture.Caption, id: "caption", style: "hint").Plots(Picture.Maps());
        page.Text("h2", "All trials").Text("p", Key, style: "hint").Plots(Plots);
        page.Text("h2", "Tables").Text("p", Design, style: "hint");

        // A wide table scrolls, where the shared style would break its numbers to make it fit.
        page.Markup("<style>td { white-space: nowrap; }</style>");
        foreach (var (name, table) in Tables)
            AddTable(page, name, table);
        page.Write(stream);
    }

    private static void AddTable(Page page, string name, Table table)
    {
        page.Markup("<details>").Text("summary", $"{name}.csv");
        if (table.Rows.Length <= MaxRowsShown)
            page.Table(name, table.AsText());
        else
            page.Text("p", $"Its {table.Rows.Length:N0} rows are in the file beside this page.");
        page.Markup("</details>");
    }
}
