namespace Pilm.Reports;

/// <summary>
/// A node's page. It holds no data: its script asks the node's own routes, with the token if one is needed.
/// </summary>
internal static class LivePage
{
    public static byte[] Build()
    {
        using var stream = new MemoryStream();
        new Page("PilmAkka cluster").Markup(Page.Asset("live.html")).Write(stream, "live.js");
        return stream.ToArray();
    }
}
