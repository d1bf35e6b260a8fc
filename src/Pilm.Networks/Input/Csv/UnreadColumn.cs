namespace Pilm.Networks.Input.Csv;

/// <summary>A column that is not read, though by its name it can change the result. Such a cell is refused.</summary>
/// <param name="Names">Simplified, with blanks between them.</param>
/// <param name="Matters">Whether a simplified cell says anything that would.</param>
/// <param name="Advice">How to say that instead.</param>
internal sealed record UnreadColumn(string Names, Predicate<string> Matters, string Advice)
{
    private const string DeleteRows = "Delete the rows that are not to be used, or start them with #";
    private const string FixPoints = "Hold points with yes, xy or z in a column 'fixed'";

    private static readonly string[] Denials = ["no", "n", "false", "f", "off", "none", "free"];

    public static readonly UnreadColumn[] OfAnyTable =
    [
        new("use used active enabled include included", IsNo, DeleteRows),
        new("ignore ignored exclude excluded skip omit reject rejected disabled", IsYes, DeleteRows),
        new("status", IsOff, DeleteRows),
        new("cov covariance covariances covxy cxx cxy corrxy", IsYes, "Give correlated rows a group and correlations"),
    ];

    public static readonly UnreadColumn[] OfObservations =
    [
        new("height antennaheight antheight", IsYes, "Call it from_height or to_height"),
        new("min minutes sec seconds", IsYes, "Write an angle in one cell, as 45-12-34.5"),
    ];

    public static readonly UnreadColumn[] OfPoints =
    [
        new("fixx fixy fixz fixxy fixedx fixedy fixedz fixedxy fixh fixedh fixheight fixedheight", IsYes, FixPoints),
    ];

    /// <summary>Where no column says which points are control.</summary>
    public static readonly UnreadColumn[] WithoutControl =
    [
        new("control iscontrol known constrained constraint held hold locked isfixed", IsYes, FixPoints),
        new(
            "type status role class pointtype",
            cell => cell is "fixed" or "fix" or "control" or "known" or "held",
            FixPoints
        ),
    ];

    /// <summary>Where no column has standard deviations.</summary>
    public static readonly UnreadColumn[] WithoutSigma =
    [
        new("weight variance uncertainty", IsYes, "Give standard deviations in a column 'sigma'"),
    ];

    /// <summary>Whether a reader may want to see the cells under this simplified heading.</summary>
    public static bool IsAny(string name) =>
        ((UnreadColumn[])[.. OfAnyTable, .. OfObservations, .. OfPoints, .. WithoutControl, .. WithoutSigma]).Any(
            column => column.Answers(name)
        );

    public static bool IsOff(string status) =>
        status is "rejected" or "ignored" or "excluded" or "disabled" or "deleted";

    public bool Answers(string name) => Names.Split(' ').Contains(name);

    private static bool IsNo(string cell) => cell != "" && (Denials.Contains(cell) || cell.All(digit => digit == '0'));

    private static bool IsYes(string cell) => cell != "" && !IsNo(cell);
}

/// <summary>Watches those of the columns that a table has. Each is refused at its first cell that matters.</summary>
internal sealed class UnreadCells(CsvTable table, UnreadColumn[] columns)
{
    private readonly List<Watched> _watched = WatchedAmong(table.Header.Names, columns);

    public void Check()
    {
        for (int index = 0; index < _watched.Count; index++)
        {
            var (position, column) = _watched[index];
            if (table[position].IsEmpty || !column.Matters(Column.Simplify(table.Text(position))))
                continue;
            table.ReportCell(
                position,
                $"would change the result, but that column is not read. {column.Advice}. "
                    + "If it is a mere note, rename it."
            );
            _watched.RemoveAt(index--);
        }
    }

    private static List<Watched> WatchedAmong(string[] names, UnreadColumn[] columns)
    {
        List<Watched> watched = [];
        for (int at = 0; at < names.Length; at++)
        {
            foreach (UnreadColumn column in Array.FindAll(columns, column => column.Answers(names[at])))
                watched.Add(new Watched(at, column));
        }
        return watched;
    }

    private sealed record Watched(int Position, UnreadColumn Column);
}
