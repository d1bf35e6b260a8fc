using Pilm.Experiments.Simulation;
using Pilm.Networks.Output;
using Pilm.Reports;

namespace Pilm.Experiments.Pages;

/// <summary>One row of one table. Its labels come first, then its figures.</summary>
internal sealed record Row(string Table, string[] Labels, double[] Figures);

/// <summary>The rows of one table, with their columns by name.</summary>
internal sealed record Table(string[] Columns, Row[] Rows)
{
    /// <summary>The column with the share of a row's trials that met their method's stopping rule.</summary>
    public const string Converged = "converged";

    /// <summary>The column with the share of the sensors that have a second place within the noise.</summary>
    public const string Ambiguous = "ambiguous";

    /// <summary>A row that an earlier release stored has no figures for the later columns.</summary>
    public static Table Of(string[] columns, IEnumerable<Row> rows)
    {
        return new Table(columns, [.. rows.Select(Filled)]);

        Row Filled(Row row)
        {
            int lacking = Math.Max(0, columns.Length - row.Labels.Length - row.Figures.Length);
            return row with { Figures = [.. row.Figures, .. Enumerable.Repeat(double.NaN, lacking)] };
        }
    }

    public string Label(Row row, string column) => row.Labels[Array.IndexOf(Columns, column)];

    public double Figure(Row row, string column) => row.Figures[Array.IndexOf(Columns, column) - row.Labels.Length];

    public double[] Figures(string column) => Array.ConvertAll(Rows, row => Figure(row, column));

    /// <summary>With its interval, if the table has one for this column.</summary>
    public Mean MeanOf(Row row, string column) =>
        Columns.Contains($"{column}_low")
            ? new Mean(Figure(row, column), Figure(row, $"{column}_low"), Figure(row, $"{column}_high"))
            : new Mean(Figure(row, column), double.NaN, double.NaN);

    /// <summary>Whether some of a row's trials stopped without converging.</summary>
    public bool IsDoubtful(Row row) => Columns.Contains(Converged) && Figure(row, Converged) < 1;

    public Table Where(Func<Row, bool> isKept) => this with { Rows = [.. Rows.Where(isKept)] };

    public Table Where(string column, double figure) => Where(row => Figure(row, column) == figure);

    public Table Where(string column, string label) => Where(row => Label(row, column) == label);

    public Table AtSmallest(string column) => Where(column, Figures(column).Min());

    public Table AtLargest(string column) => Where(column, Figures(column).Max());

    public bool Varies(string column) => Figures(column).Distinct().Count() > 1;

    /// <summary>The rows that have this figure, from its smallest up.</summary>
    public Row[] RankedBy(string column) =>
        [.. Rows.Where(row => double.IsFinite(Figure(row, column))).OrderBy(row => Figure(row, column))];

    public IEnumerable<(string Key, Table Part)> By(Func<Row, string> key) =>
        Rows.GroupBy(key).Select(group => (group.Key, this with { Rows = [.. group] }));

    public IEnumerable<(string Key, Table Part)> By(string label) => By(row => Label(row, label));

    public Series Line(string name, string x, string y)
    {
        Row[] rows = RankedBy(x);
        Mean[] means = Array.ConvertAll(rows, row => MeanOf(row, y));
        return new Series(name, [.. rows.Select(row => Figure(row, x))], [.. means.Select(mean => mean.Value)])
        {
            Low = [.. means.Select(mean => mean.Low)],
            High = [.. means.Select(mean => mean.High)],
            IsDoubtful = Array.ConvertAll(rows, IsDoubtful),
        };
    }

    /// <summary>A line for each value of a label.</summary>
    public Series[] Lines(string label, string x, string y) =>
        [.. By(label).Select(group => group.Part.Line(group.Key, x, y))];

    /// <summary>One line, for figures that are the same whatever the value of a label.</summary>
    public Series ReferenceLine(string name, string label, string x, string y) =>
        By(label).First().Part.Line(name, x, y) with
        {
            Style = SeriesStyle.Reference,
            IsDoubtful = [],
        };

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
