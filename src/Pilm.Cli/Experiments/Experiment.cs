using System.Text;
using System.Text.Json;
using Pilm.Cli.Runs;
using Pilm.Networks.Output;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

/// <summary>A unit of work that is stored when done, and so never done twice.</summary>
internal sealed record Cell(string Name, Func<IEnumerable<Row>> Run);

/// <summary>
/// A seeded Monte Carlo study that writes CSV tables and one page of plots, and goes on where it was interrupted.
/// </summary>
internal abstract class Experiment
{
    private const string CellFolder = "cells";

    // A longer table would swamp the page; it is only in its CSV file.
    private const int MaxRowsShown = 150;

    // More than the number of trials can need.
    private const int TrialBits = 20;

    protected abstract string Title { get; }

    /// <summary>Every choice that changes a figure.</summary>
    protected abstract string Design { get; }

    /// <summary>Each table's file name and columns.</summary>
    protected abstract Dictionary<string, string[]> Tables { get; }

    /// <summary>Whether cells measure time, and so must not run side by side.</summary>
    protected virtual bool IsTimed => false;

    public int Run(RunFolder folder, int threads, Invocation context)
    {
        Claim(folder);
        Cell[] cells = [.. Cells(threads)];
        int done = RunMissing(cells, folder, threads, context);
        if (done < cells.Length)
        {
            context.Screen.Note("Interrupted. The same command goes on from here.");
            return ExitCode.StoppedShort;
        }

        Write(folder, ReadTables(cells, folder));
        string files = string.Join(", ", Tables.Keys.Select(name => $"{name}.csv"));
        context.Screen.Note($"Wrote {files} and experiment.html to {folder.Path}.");
        return ExitCode.Success;
    }

    protected static string List<T>(IEnumerable<T> items) => string.Join(',', items);

    /// <summary>No two pairs of a study's seed and a trial share one.</summary>
    protected static long TrialSeed(int seed, int trial) => (long)seed << TrialBits | (uint)trial;

    protected abstract IEnumerable<Cell> Cells(int threads);

    protected abstract IEnumerable<Chart> Charts(Dictionary<string, Table> tables);

    private static string PathOf(Cell cell, RunFolder folder) => Path.Combine(folder[CellFolder], $"{cell.Name}.json");

    // Stored cells are of use only to the design that made them.
    private void Claim(RunFolder folder)
    {
        string path = Path.Combine(folder[CellFolder], "design.txt");
        string stamp = $"format 1: {Title}: {Design}\n";
        if (File.Exists(path) && File.ReadAllText(path) != stamp)
        {
            throw new InputException(
                $"{folder.Path} holds an experiment with other settings. Choose another folder, or delete that one."
            );
        }
        Directory.CreateDirectory(folder[CellFolder]);
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(stamp)));
    }

    // Returns how many of the cells are stored afterwards.
    private int RunMissing(Cell[] cells, RunFolder folder, int threads, Invocation context)
    {
        Cell[] missing = Array.FindAll(cells, cell => !File.Exists(PathOf(cell, folder)));
        int done = cells.Length - missing.Length;
        if (done > 0)
            context.Screen.Note($"{done} of {cells.Length} parts were done before.");
        Threads.For(missing.Length, IsTimed ? 1 : threads, index =>
        {
            if (context.Interrupted.IsCancellationRequested)
                return;
            Cell cell = missing[index];
            Row[] rows = [.. cell.Run()];
            AtomicFile.Write(PathOf(cell, folder), stream =>
                JsonSerializer.Serialize(stream, rows, StoredJson.Default.RowArray)
            );
            int doneNow = Interlocked.Increment(ref done);
            context.Screen.Progress($"{doneNow} of {cells.Length}: {cell.Name}");
        });
        return done;
    }

    private Dictionary<string, Table> ReadTables(Cell[] cells, RunFolder folder)
    {
        List<Row> rows = [];
        foreach (Cell cell in cells)
        {
            string json = File.ReadAllText(PathOf(cell, folder));
            rows.AddRange(JsonSerializer.Deserialize(json, StoredJson.Default.RowArray)!);
        }

        Dictionary<string, Table> tables = [];
        foreach (var (name, columns) in Tables)
            tables[name] = new Table(columns, [.. rows.Where(row => row.Table == name)]);
        return tables;
    }

    private void Write(RunFolder folder, Dictionary<string, Table> tables)
    {
        Page page = new Page($"PilmAkka: {Title}").Text("h1", Title).Text("p", Design).Charts(Charts(tables));
        foreach (var (name, table) in tables)
        {
            AtomicFile.WriteCsv(folder[$"{name}.csv"], table.Write);
            if (table.Rows.Length <= MaxRowsShown)
                page.Text("h2", $"{name}.csv").Table(name, table.AsText());
        }
        AtomicFile.Write(folder["experiment.html"], stream => page.Write(stream));
    }
}
