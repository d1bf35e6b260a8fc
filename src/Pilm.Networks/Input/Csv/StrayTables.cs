using System.Text.RegularExpressions;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// The files beside a network's tables, or the sheets, that are not read and look as if they should be. One that does
/// so both by its name and by its header is refused, unless it is named as a backup.
/// </summary>
internal sealed partial class StrayTables
{
    /// <summary>A header stands within so many of a table's first rows.</summary>
    public const int RowsLookedAt = 10;

    private const int BytesLookedAt = 4096;

    private static readonly string[] TextExtensions = [".csv", ".tsv", ".txt"];
    private static readonly string[] SheetExtensions = [".xlsx", ".xls", ".ods"];

    public List<string> Problems { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Of those that the problems and the warnings are about.</summary>
    public List<string> Paths { get; } = [];

    /// <param name="folder">Of the network.</param>
    /// <param name="read">The paths of its tables.</param>
    public static StrayTables In(string folder, string?[] read)
    {
        var strays = new StrayTables();
        HashSet<string?> known = [.. read.Select(Path.GetFileName)];
        foreach (string path in InputDisk.FilesIn(folder).Order(StringComparer.Ordinal))
        {
            // Editors keep their locks under such names, and only an ordinary file has a length.
            string name = Path.GetFileName(path);
            if (known.Contains(name) || name is ['.' or '~', ..] || InputDisk.LengthOf(path) == 0)
                continue;
            if (TextExtensions.Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase))
                strays.Judge(path, Path.GetFileNameWithoutExtension(path), FirstRowsOf(path));
            else if (SheetExtensions.Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase))
                strays.Judge(path, Path.GetFileNameWithoutExtension(path), []);
        }
        return strays;
    }

    /// <param name="path">Of a file or a sheet that is not read.</param>
    /// <param name="name">Its own, without an extension.</param>
    /// <param name="firstRows">The texts of their cells.</param>
    public void Judge(string path, string name, IEnumerable<string[]> firstRows)
    {
        bool isNamedLikeOne = TableName().IsMatch(name);
        bool holdsOne = firstRows.Any(IsHeaderOfTable);
        const string Cause =
            "this is not read, though it looks like a table of the network. "
            + "Only points, observations, constraints and weights are.";
        if (!isNamedLikeOne && !holdsOne)
            return;
        Paths.Add(path);
        if (isNamedLikeOne && holdsOne && !BackupName().IsMatch(name))
            Problems.Add($"{path}:1: {Cause} Rename it, add its rows to one of those, or take it away.");
        else
            Warnings.Add($"{Path.GetFileName(path)}:1: {Cause}");
    }

    private static bool IsHeaderOfTable(string[] cells)
    {
        string[] names =
        [
            .. cells.Where(cell => cell.Length <= Limits.IdBytes).Select(cell => Column.Parse(cell).Name),
        ];
        bool hasObservations = ObservationRows.ColumnsBesideWeights.Where(column => column.IsRequired).All(Has);
        bool hasControl = Has(PointColumns.Id) && (Has(PointColumns.Fixed) || Has(Column.Sigma));
        return (hasObservations && !names.Contains("residual")) || hasControl;

        bool Has(Column column) => names.Any(column.Answers);
    }

    // Its headings are ASCII in any encoding.
    public static string[][] FirstRowsOf(string path)
    {
        try
        {
            using var reader = new StreamReader(TextFile.Open(path, long.MaxValue));
            var start = new char[BytesLookedAt];
            string text = new string(start, 0, reader.ReadBlock(start)).Replace("\"", "", StringComparison.Ordinal);
            IEnumerable<string> lines = text.ReplaceLineEndings("\n").Split('\n').Take(RowsLookedAt);
            return [.. lines.Select(line => line.Split([',', ';', '\t', '|'], StringSplitOptions.TrimEntries))];
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return [];
        }
    }

    [GeneratedRegex(
        @"(?<![a-z])(?:obs(?![a-z])|obse?r?v|cons?trai?n|weight|control|points?[\s_(-]*[0-9]*\)?$)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TableName();

    [GeneratedRegex(
        "(?<![a-z])(?:old|bak|backup|copy|orig|original|previous|unused)(?![a-z])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex BackupName();
}
