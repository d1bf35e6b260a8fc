using System.Text.Json;
using Pilm.Cli.Runs;
using Pilm.Networks.Output;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

/// <summary>One row of one table. Its labels come first, then its figures.</summary>
internal sealed record Row(string Table, string[] Labels, double[] Figures);

/// <summary>A unit of work that is stored when done, and so never done twice.</summary>
internal sealed record Cell(string Name, Func<IEnumerable<Row>> Run);

/// <summary>The rows of one table, with their columns by name.</summary>
internal sealed record Table(string[] Columns, Row[] Rows)
{
    public string Label(Row row, string column) => row.Labels[Array.IndexOf(Columns, column)];

    public double Figure(Row row, string column) => row.Figures[Array.IndexOf(Columns, column) - row.Labels.Length];

    public IEnumerable<(string Key, Table Part)> By(Func<Row, string> key) =>
        Rows.GroupBy(key).Select(group => (group.Key, this with { Rows = [.. group] }));

    public IEnumerable<(string Key, Table Part)> By(string label) => By(row => Label(row, label));

    public Series Line(string name, string x, string y) =>
        new(name, [.. Rows.Select(row => Figure(row, x))], [.. Rows.Select(row => Figure(row, y))]);

    public Series[] Lines(string label, string x, string y) =>
        [.. By(label).Select(group => group.Part.Line(group.Key, x, y))];
}

/// <summary>A seeded Monte Carlo study that writes CSV tables and one page of plots, and goes on where it was interrupted.</summary>
internal abstract class Experiment
{
    private const int LongestTableShown = 150;

    protected abstract string Title { get; }

    /// <summary>Every choice that changes a figure.</summary>
    protected abstract string Design { get; }

    /// <summary>Each table's file name and columns.</summary>
    protected abstract Dictionary<string, string[]> Tables { get; }

    /// <summary>Whether cells measure time, and so must not run side by side.</summary>
    protected virtual bool IsTimed => false;

    public int Run(RunFolder folder, int threads, Invocation context)
    {
        string store = folder["cells"],
            design = Path.Combine(store, "design.txt"),
            stamp = $"format 1: {Title}: {Design}\n";
        if (File.Exists(design) && File.ReadAllText(design) != stamp)
            throw new InputException(
                $"{folder.Path} holds an experiment with other settings. Choose another folder, or delete that one."
            );
        Directory.CreateDirectory(store);
        AtomicFile.Write(design, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(stamp)));

        Cell[] cells = [.. Cells(threads)],
            open = [.. cells.Where(cell => !File.Exists(PathOf(cell)))];
        int done = cells.Length - open.Length;
        if (done > 0)
            context.Screen.Note($"{done} of {cells.Length} parts were done before.");
        Threads.For(open.Length, IsTimed ? 1 : threads, index =>
        {
            if (context.Interrupted.IsCancellationRequested)
                return;
            Row[] rows = [.. open[index].Run()];
            AtomicFile.Write(PathOf(open[index]), stream =>
                JsonSerializer.Serialize(stream, rows, StoredJson.Default.RowArray)
            );
            context.Screen.Progress($"{Interlocked.Increment(ref done)} of {cells.Length}: {open[index].Name}");
        });
        if (done < cells.Length)
        {
            context.Screen.Note("Interrupted. The same command goes on from here.");
            return ExitCode.StoppedShort;
        }

        ILookup<string, Row> rows = cells
            .SelectMany(cell =>
                JsonSerializer.Deserialize(File.ReadAllText(PathOf(cell)), StoredJson.Default.RowArray)!
            )
            .ToLookup(row => row.Table);
        Write(folder, Tables.ToDictionary(table => table.Key, table => new Table(table.Value, [.. rows[table.Key]])));
        context.Screen.Note(
            $"Wrote {string.Join(", ", Tables.Keys.Select(name => $"{name}.csv"))} and experiment.html to {folder.Path}."
        );
        return ExitCode.Success;

        string PathOf(Cell cell) => Path.Combine(store, $"{cell.Name}.json");
    }

    protected static string List<T>(IEnumerable<T> items) => string.Join(',', items);

    protected abstract IEnumerable<Cell> Cells(int threads);

    protected abstract IEnumerable<Chart> Charts(Dictionary<string, Table> tables);

    private void Write(RunFolder folder, Dictionary<string, Table> tables)
    {
        Page page = new Page($"PilmAkka: {Title}").Text("h1", Title).Text("p", Design).Charts(Charts(tables));
        foreach (var (name, (columns, rows)) in tables)
        {
            AtomicFile.WriteCsv(folder[$"{name}.csv"], csv =>
            {
                csv.Row(columns);
                foreach (Row row in rows)
                    row.Figures.Aggregate(row.Labels.Aggregate(csv, (to, label) => to.Text(label)), (to, figure) =>
                            to.Number(figure)
                        )
                        .EndRow();
            });
            if (rows.Length <= LongestTableShown)
                page.Text("h2", $"{name}.csv")
                    .Table(
                        name,
                        [
                            columns,
                            .. rows.Select(row =>
                                row.Labels.Concat(
                                    row.Figures.Select(figure => double.IsFinite(figure) ? $"{figure:G5}" : "")
                                )
                            ),
                        ]
                    );
        }
        AtomicFile.Write(folder["experiment.html"], stream => page.Write(stream));
    }
}
