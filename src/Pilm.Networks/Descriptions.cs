using System.Text;

namespace Pilm.Networks;

/// <summary>What the input says of each point: its code, its description, or the one after the other.</summary>
/// <param name="texts">One for each point, up to the last that has any.</param>
internal sealed class Descriptions(IdTable texts)
{
    public Descriptions()
        : this(new IdTable(0)) { }

    public IdTable Texts => texts;

    /// <summary>Whether no point has one.</summary>
    public bool IsEmpty => texts.Count == 0;

    /// <summary>Empty for a point without one.</summary>
    public string this[int point] => Encoding.UTF8.GetString(Bytes(point));

    public static string Join(params IEnumerable<string?> parts) =>
        string.Join(' ', parts.Where(part => !string.IsNullOrEmpty(part)).Distinct());

    public ReadOnlySpan<byte> Bytes(int point) => point < texts.Count ? texts.Bytes(point) : [];

    /// <summary>For a point after all that have one so far.</summary>
    public void Add(int point, string text)
    {
        if (text == "")
            return;
        while (texts.Count < point)
            texts.Append([]);
        texts.Append(Encoding.UTF8.GetBytes(text.ReplaceLineEndings(" ")));
    }
}
