using System.Text.Json.Nodes;

namespace Pilm.Reports.Tables;

/// <summary>A column of a <see cref="PackedTable"/>. Each cell is one or more whole numbers, its fields.</summary>
/// <param name="Key">By which scripts know it.</param>
/// <param name="Heading">For people.</param>
internal abstract record Column(string Key, string Heading)
{
    public virtual int FieldCount => 1;

    public JsonNode ToJson()
    {
        JsonObject json = Describe();
        json["key"] = Key;
        json["heading"] = Heading;
        json["fields"] = FieldCount;
        return json;
    }

    protected static JsonArray ListOf(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];

    protected abstract JsonObject Describe();
}

/// <summary>With several forms, each cell begins with the index of its own.</summary>
internal sealed record NumberColumn(string Key, string Heading, params NumberForm[] Forms) : Column(Key, Heading)
{
    /// <summary>Whether it is sorted without its sign, and the largest first.</summary>
    public bool IsError { get; init; }

    public override int FieldCount => Forms.Length > 1 ? 2 : 1;

    protected override JsonObject Describe() =>
        new()
        {
            ["type"] = "number",
            ["forms"] = new JsonArray(Array.ConvertAll(Forms, form => form.ToJson())),
            ["isError"] = IsError,
        };
}

/// <summary>Each cell is the index of one of a few words.</summary>
internal sealed record LabelColumn(string Key, string Heading, string[] Labels) : Column(Key, Heading)
{
    /// <summary>The labels whose rows the reader should look at.</summary>
    public string[] Alarming { get; init; } = [];

    protected override JsonObject Describe() =>
        new()
        {
            ["type"] = "label",
            ["labels"] = ListOf(Labels),
            ["alarming"] = ListOf(Alarming),
        };
}

/// <summary>Each cell is a point's index in the <see cref="Roster"/>, whose list with this key it shows.</summary>
internal sealed record RosterColumn(string Key, string Heading) : Column(Key, Heading)
{
    protected override JsonObject Describe() => new() { ["type"] = "roster" };
}

/// <summary>Each cell is the index of a phrase such as "{0} → {1}", and then those of its points.</summary>
internal sealed record RouteColumn(string Heading, int PointCount, params string[] Phrases) : Column("route", Heading)
{
    public override int FieldCount => 1 + PointCount;

    protected override JsonObject Describe() => new() { ["type"] = "route", ["phrases"] = ListOf(Phrases) };
}
