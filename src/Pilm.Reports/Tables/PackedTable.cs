using System.Text.Json.Nodes;

namespace Pilm.Reports.Tables;

/// <summary>A table of any length, whose figures the page unpacks, searches and sorts.</summary>
/// <param name="Id">Of its element.</param>
/// <param name="Noun">For its rows, in the plural.</param>
/// <param name="Columns">One that is empty in every row is not shown.</param>
/// <param name="Rows">The indices of its points, observations or pairs.</param>
/// <param name="WriteRow">Gives the fields of the one with this index. Several threads call it at once.</param>
internal sealed record PackedTable(string Id, string Noun, Column[] Columns, int[] Rows, Action<int, Fields> WriteRow)
{
    // A thread's piece, whose fields fit into the second-level cache.
    private const int ChunkRows = 8192;

    /// <summary>What it leaves out, and where that is. It may be empty.</summary>
    public string Omission { get; init; } = "";

    /// <summary>The result file that has all rows.</summary>
    public required string File { get; init; }

    /// <summary>The key of the column by which the worst rows can come first.</summary>
    public string? WorstBy { get; init; }

    public void AddTo(Page page, int threads)
    {
        int fieldCount = Columns.Sum(column => column.FieldCount);
        var chunks = new JsonNode[(Rows.Length + ChunkRows - 1) / ChunkRows];
        Threads.For(chunks.Length, threads, () =>
        {
            var fields = new Fields(fieldCount, Math.Min(ChunkRows, Rows.Length));
            return chunk => chunks[chunk] = Pack(chunk, fields);
        });
        var json = new JsonObject
        {
            ["id"] = Id,
            ["noun"] = Noun,
            ["file"] = File,
            ["omission"] = Omission,
            ["worstBy"] = WorstBy,
            ["count"] = Rows.Length,
            ["chunkRows"] = ChunkRows,
            ["columns"] = new JsonArray(Array.ConvertAll(Columns, column => column.ToJson())),
            ["chunks"] = new JsonArray(chunks),
        };
        page.Markup($"<div id=\"{Id}\" class=\"table\">{Page.Asset("table.html")}</div>").Data("table", json);
    }

    private string Pack(int chunk, Fields fields)
    {
        int end = Math.Min(Rows.Length, (chunk + 1) * ChunkRows);
        for (int row = chunk * ChunkRows; row < end; row++)
            WriteRow(Rows[row], fields);
        return fields.Pack();
    }
}
