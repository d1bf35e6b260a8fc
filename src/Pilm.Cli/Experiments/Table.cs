using Pilm.Networks.Output;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

/// <summary>One row of one table. Its labels come first, then its figures.</summary>
internal sealed record Row(string Table, string[] Labels, double[] Figures);

/// <summary>The rows of one table, with their columns by name.</summary>
internal sealed record Table(string[] Columns, Row[] Rows)
{
    public string Label(Row row, string column) => row.Labels[Array.IndexOf(Columns, column)];

    public double Figure(Row row, string column) => row.Figures[Array.IndexOf(Columns, column) - row.Labels.Length];

    public Table Where(Func<Row, bool> isKept) => this with { Rows = [.. Rows.Where(isKept)] };

    public IEnumerable<(string Key, Table Part)> By(Func<Row, string> key) =>
        Rows.GroupBy(key).Select(group => (group.Key, this with { Rows = [.. group] }));

    public IEnumerable<(string Key, Table Part)> By(string label) => By(row => Label(row, label));

    public Series Line(string name, string x, string y) =>
        new(name, [.. Rows.Select(row => Figure(row, x))], [.. Rows.Select(row => Figure(row, y))]);

    /// <summary>A line for each value of a label.</summary>
    public Series[] Lines(string label, string x, string y) =>
        [.. By(label).Select(group => group.Part.Line(group.Key, x, y))];

    /// <summary>One line, for figures that are the same whatever the value of a label.</summary>
    public Series SharedLine(string name, string label, string x, string y) => By(label).First().Part.Line(name, x, y);

    public void Write(CsvWriter csv)
    {
        csv.Row(Columns);
        foreach (Row row in Rows)
        {
            foreach (string label in row.Labels)
                csv.Text(label);
            foreach (double figure in row.Figures)
                csv.Number(figure);
            csv.EndRow();
        }
    }

    /// <summary>The header and the rows, rounded for reading.</summary>
    public IEnumerable<string[]> AsText()
    {
        yield return Columns;
        foreach (Row row in Rows)
            yield return [.. row.Labels, .. row.Figures.Select(Rounded)];
    }

    private static string Rounded(double figure) => double.IsFinite(figure) ? $"{figure:G5}" : "";
}
