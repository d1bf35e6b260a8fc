using System.Text;

namespace Pilm.Networks.Output;

internal enum CellType
{
    Real,
    Integer,
    Text,
}

internal sealed record Heading(string Name, CellType Type)
{
    public static IEnumerable<Heading> Reals(params IEnumerable<string> names) =>
        names.Select(name => new Heading(name, CellType.Real));

    public static IEnumerable<Heading> Texts(params IEnumerable<string> names) =>
        names.Select(name => new Heading(name, CellType.Text));
}

/// <summary>A text that many rows repeat, encoded once.</summary>
internal sealed class Label(string text)
{
    public byte[] Utf8 { get; } = Encoding.UTF8.GetBytes(text);

    /// <summary>With the quotes that it needs.</summary>
    public byte[] InCsv { get; } = CsvWriter.Encode(text);

    /// <summary>One for each member, at the index of its number.</summary>
    public static Label[] ForEach<T>(Func<T, string> textOf)
        where T : struct, Enum => Array.ConvertAll(Enum.GetValues<T>(), member => new Label(textOf(member)));
}

/// <summary>Takes the cells of a row in turn.</summary>
internal interface ICells
{
    void Text(ReadOnlySpan<byte> utf8);

    void Text(Label label);

    /// <summary>Anything that is not finite leaves the cell empty.</summary>
    void Number(double value, int decimals);
}

/// <summary>A table of results, for a CSV file and a GIS layer alike. Several threads may write rows at once.</summary>
internal interface ITable
{
    IReadOnlyList<Heading> Headings { get; }

    /// <summary>Of the points, observations or pairs that its rows are about.</summary>
    int Count { get; }

    bool HasRow(int index) => true;

    void WriteRow(int index, ICells cells);
}
