using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace Pilm.Reports;

/// <summary>One line or one set of bars.</summary>
internal sealed record Series(string Name, double[] X, double[] Y, bool Bars = false);

internal sealed record Chart(
    string Title,
    string XLabel,
    string YLabel,
    IReadOnlyList<Series> Series,
    bool LogX = false,
    bool LogY = false
);

/// <summary>Builds one HTML file that needs nothing from outside. All text is escaped here, and data reaches scripts only as JSON.</summary>
internal sealed class Page(string title)
{
    private readonly StringBuilder _body = new();

    public static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>Adds markup of our own, never users' text.</summary>
    public Page Markup(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }

    public Page Text(string tag, string text, string? id = null, string? style = null) =>
        Markup(
            $"<{tag}{(id is null ? "" : $" id=\"{id}\"")}{(style is null ? "" : $" class=\"{style}\"")}>{WebUtility.HtmlEncode(text)}</{tag}>"
        );

    /// <summary>The first row is the header.</summary>
    public Page Table(string id, IEnumerable<IEnumerable<string>> rows) =>
        Markup(
            $"<div class=\"scroll\"><table id=\"{id}\">"
                + string.Concat(
                    rows.Select(
                        (row, index) =>
                            $"<tr>{string.Concat(row.Select(cell => $"<t{(index == 0 ? 'h' : 'd')}>{WebUtility.HtmlEncode(cell)}</t{(index == 0 ? 'h' : 'd')}>"))}</tr>\n"
                    )
                )
                + "</table></div>"
        );

    /// <summary>The default encoder escapes angle brackets, so no value can close the element.</summary>
    public Page Data(string style, JsonNode data) =>
        Markup($"<script type=\"application/json\" class=\"{style}\">{data.ToJsonString()}</script>");

    public Page Charts(params IEnumerable<Chart> charts)
    {
        Markup("<div class=\"charts\">");
        foreach (Chart chart in charts)
        {
            Data(
                "chart",
                new JsonObject
                {
                    ["title"] = chart.Title,
                    ["x"] = chart.XLabel,
                    ["y"] = chart.YLabel,
                    ["logX"] = chart.LogX,
                    ["logY"] = chart.LogY,
                    ["series"] = new JsonArray([
                        .. chart.Series.Select(series => new JsonObject
                        {
                            ["name"] = series.Name,
                            ["x"] = Numbers(series.X),
                            ["y"] = Numbers(series.Y),
                            ["bars"] = series.Bars,
                        }),
                    ]),
                }
            );
        }
        return Markup("</div>");
    }

    /// <param name="stream">Takes the page.</param>
    /// <param name="scripts">Assets to run after the charts are drawn.</param>
    public void Write(Stream stream, params string[] scripts)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        writer.Write(
            $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:; connect-src 'self'">
            <title>{WebUtility.HtmlEncode(title)}</title><link rel="icon" href="data:,"><style>{Asset(
                "page.css"
            )}</style></head><body>

            """
        );
        writer.Write(_body);
        foreach (string script in (string[])["plotly.js", "charts.js", .. scripts])
            writer.Write($"<script>{Asset(script)}</script>\n");
        writer.Write("</body></html>\n");
    }

    private static JsonArray Numbers(double[] values) =>
        [.. values.Select(value => double.IsFinite(value) ? JsonValue.Create(value) : null)];
}
