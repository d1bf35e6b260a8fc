using Pilm.Experiments.Simulation;

namespace Pilm.Experiments.Pages;

/// <summary>A table's columns, each with the way to its figure. Stored rows go by their order.</summary>
internal sealed class TableForm<T>(string table)
{
    private readonly List<string> _keys = [];
    private readonly List<(string Name, Func<T, double> Figure)> _columns = [];
    private readonly List<(string Name, Func<T, double> Figure)> _intervals = [];

    public string[] Columns => [.. _keys, .. _columns.Select(column => column.Name)];

    /// <summary>The columns that name a row: its labels, and then its setting.</summary>
    public TableForm<T> Keys(params string[] names)
    {
        _keys.AddRange(names);
        return this;
    }

    public TableForm<T> Figure(string name, Func<T, double> figure)
    {
        _columns.Add((name, figure));
        return this;
    }

    public TableForm<T> Mean(string name, Func<T, Mean> mean)
    {
        _intervals.Add(($"{name}_low", source => mean(source).Low));
        _intervals.Add(($"{name}_high", source => mean(source).High));
        return Figure(name, source => mean(source).Value);
    }

    /// <summary>The ends of all the means' confidence intervals come here.</summary>
    public TableForm<T> Intervals()
    {
        _columns.AddRange(_intervals);
        return this;
    }

    public Row RowOf(string[] labels, double[] setting, T source) =>
        new(table, labels, [.. setting, .. _columns.Select(column => column.Figure(source))]);
}
