using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Pilm.Reports;

/// <summary>
/// Builds one HTML file that needs nothing from outside. All text is escaped here, and data reaches scripts only
/// as JSON.
/// </summary>
internal sealed class Page(string title)
{
    private const string Viewport = "width=device-width, initial-scale=1";
    private const string SecurityPolicy =
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
        + "img-src data: blob:; connect-src 'self'";

    // Markup, each piece of which may be followed by data. That can be tens of megabytes, and so is never a string.
    private readonly List<Part> _body = [new Part(new StringBuilder())];
    private readonly List<string> _scripts = [];

    public static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>Adds markup of our own, never users' text.</summary>
    public Page Markup(string html)
    {
        _body[^1].Markup.Append(html).Append('\n');
        return this;
    }

    public Page Text(string tag, string text, string? id = null, string? style = null)
    {
        string attributes = Attribute("id", id) + Attribute("class", style);
        return Markup($"<{tag}{attributes}>{WebUtility.HtmlEncode(text)}</{tag}>");
    }

    public Page List(string id, IEnumerable<string> items)
    {
        Markup($"<ul id=\"{id}\">");
        foreach (string item in items)
            Text("li", item);
        return Markup("</ul>");
    }

    /// <summary>Each fact is a name and a value.</summary>
    public Page Facts(string id, IEnumerable<string[]> facts)
    {
        Markup($"<dl id=\"{id}\">");
        foreach (string[] fact in facts)
            Text("dt", fact[0]).Text("dd", fact[1]);
        return Markup("</dl>");
    }

    /// <summary>Assets to run, in this order, once the body is there and before the plots are drawn.</summary>
    public Page Scripts(params string[] names)
    {
        _scripts.AddRange(names);
        return this;
    }

    /// <summary>The first row is the header.</summary>
    public Page Table(string id, IEnumerable<IEnumerable<string>> rows)
    {
        string body = string.Concat(rows.Select((cells, index) => Row(cells, index == 0 ? "th" : "td")));
        return Markup($"<div class=\"scroll\"><table id=\"{id}\">{body}</table></div>");
    }

    /// <summary>The default encoder escapes angle brackets, so no value can close the element.</summary>
    public Page Data(string style, JsonNode data)
    {
        _body[^1].Markup.Append("<script type=\"application/json\"").Append(Attribute("class", style)).Append('>');
        _body[^1] = _body[^1] with { Data = data };
        _body.Add(new Part(new StringBuilder()));
        return Markup("</script>");
    }

    public Page Plots(params IEnumerable<Plot> plots)
    {
        Markup("<div class=\"charts\">");
        foreach (Plot plot in plots)
            Data("chart", plot.ToJson());
        return Markup("</div>");
    }

    /// <param name="stream">Takes the page.</param>
    /// <param name="scripts">Assets to run after the plots are drawn.</param>
    public void Write(Stream stream, params string[] scripts)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        writer.Write("<!DOCTYPE html>\n");
        writer.Write(
            $"<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"{Viewport}\">\n"
        );
        writer.Write($"<meta http-equiv=\"Content-Security-Policy\" content=\"{SecurityPolicy}\">\n");
        writer.Write($"<title>{WebUtility.HtmlEncode(title)}</title><link rel=\"icon\" href=\"data:,\">");
        writer.Write($"<style>{Asset("page.css")}</style></head><body>\n");
        foreach (Part part in _body)
        {
            writer.Write(part.Markup);
            writer.Flush();
            using var json = new Utf8JsonWriter(stream);
            part.Data?.WriteTo(json);
        }

        string[] allScripts = [.. _scripts, "plotly.js", "charts.js", .. scripts];
        foreach (string script in allScripts)
            writer.Write($"<script>{Asset(script)}</script>\n");
        writer.Write("</body></html>\n");
    }

    private static string Attribute(string name, string? value) => value is null ? "" : $" {name}=\"{value}\"";

    private static string Row(IEnumerable<string> cells, string tag)
    {
        IEnumerable<string> elements = cells.Select(cell => $"<{tag}>{WebUtility.HtmlEncode(cell)}</{tag}>");
        return $"<tr>{string.Concat(elements)}</tr>\n";
    }

    private sealed record Part(StringBuilder Markup, JsonNode? Data = null);
}
