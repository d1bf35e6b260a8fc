using System.Globalization;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// One of the tables that Epsg/make_tables.py writes. Only the rows that are asked for are taken apart.
/// </summary>
internal sealed class EpsgTable(string name)
{
    private readonly Lazy<string> _text = new(() =>
    {
        using var reader = new StreamReader(typeof(EpsgTable).Assembly.GetManifestResourceStream($"epsg.{name}.tsv")!);
        return reader.ReadToEnd();
    });

    public IEnumerable<EpsgRow> Rows =>
        _text
            .Value.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => line[0] != '#')
            .Select(line => new EpsgRow(line.Split('\t')));

    /// <summary>The rows that begin with a code.</summary>
    public IEnumerable<EpsgRow> RowsOf(int code)
    {
        string text = _text.Value;
        string start = $"\n{code}\t";
        for (int at = 0; (at = text.IndexOf(start, at, StringComparison.Ordinal) + 1) > 0; )
            yield return new EpsgRow(text[at..text.IndexOf('\n', at)].Split('\t'));
    }

    public EpsgRow? Find(int code) => RowsOf(code).FirstOrDefault();
}

/// <summary>Empty cells at its end are left out.</summary>
internal sealed class EpsgRow(string[] cells)
{
    public int Code => Integer(0)!.Value;

    public string Text(int column) => column < cells.Length ? cells[column] : "";

    public double? Optional(int column) =>
        Text(column) is [_, ..] text ? double.Parse(text, CultureInfo.InvariantCulture) : null;

    public double Number(int column) => Optional(column)!.Value;

    public int? Integer(int column) => (int?)Optional(column);

    public Coordinates Vector(int first) => new(Number(first), Number(first + 1), Number(first + 2));

    public AreaOfUse Area(int first) =>
        AreaOfUse.OfDegrees(Number(first), Number(first + 1), Number(first + 2), Number(first + 3));
}
