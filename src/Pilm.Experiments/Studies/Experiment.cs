using Pilm.Experiments.Pages;
using Pilm.Experiments.Trials;
using Pilm.Reports;

namespace Pilm.Experiments.Studies;

/// <summary>The trials of one setting. Their rows are stored when all are done, and so never computed twice.</summary>
/// <param name="Name">Of its file.</param>
/// <param name="Trials">What to run.</param>
/// <param name="Summarise">Turns their outcomes, in the trials' order, into rows.</param>
internal sealed record Cell(string Name, TrialSeries Trials, Func<double[][], IEnumerable<Row>> Summarise);

/// <summary>A seeded Monte Carlo study: its trials, and the tables and the page that they give.</summary>
internal abstract class Experiment
{
    public abstract string Title { get; }

    /// <summary>Every choice that changes a figure.</summary>
    public abstract string Design { get; }

    /// <summary>Each table's file name and columns.</summary>
    public abstract Dictionary<string, string[]> Tables { get; }

    public abstract IEnumerable<Cell> Cells();

    /// <summary>The cells' rows as tables, with those that follow from them.</summary>
    public Dictionary<string, Table> Tabulate(IEnumerable<Row> rows)
    {
        ILookup<string, Row> byTable = rows.ToLookup(row => row.Table);
        var tables = Tables.ToDictionary(table => table.Key, table => Table.Of(table.Value, byTable[table.Key]));
        return Derive(tables).Concat(tables).ToDictionary();
    }

    public ExperimentPage PageOf(Dictionary<string, Table> tables, string design, Edition edition) =>
        new(Title, design, [.. Findings(tables)], Picture(edition), [.. Plots(tables)], tables);

    protected static string List<T>(IEnumerable<T> items) => string.Join(',', items);

    /// <summary>Tables that follow from the stored ones.</summary>
    protected virtual Dictionary<string, Table> Derive(Dictionary<string, Table> tables) => [];

    /// <summary>What the tables say, in a few sentences.</summary>
    protected abstract IEnumerable<string> Findings(Dictionary<string, Table> tables);

    /// <summary>Solves one network here, to show it.</summary>
    protected abstract NetworkPicture Picture(Edition edition);

    protected abstract IEnumerable<Plot> Plots(Dictionary<string, Table> tables);
}
