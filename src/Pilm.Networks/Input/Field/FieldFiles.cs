using System.Text.RegularExpressions;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.StarNet;
using Pilm.Networks.Input.Workbooks;

namespace Pilm.Networks.Input.Field;

internal enum FieldContent
{
    None,
    Gsi,
    JobXml,
    LandXml,
    ShotTable,
    Workbook,
    StarNet,
}

/// <summary>The files of a job: the one that was named, or all of a folder, and the tables beside them.</summary>
internal sealed partial class FieldFiles
{
    // What instruments and their controllers write.
    private static readonly string[] RawExtensions = ".raw .rw5 .sdr .fbk .job .dc .gt7 .m5 .dat .xml".Split(' ');

    private readonly string _folder;

    // Files that may be meant as part of the job, and cannot be read.
    private readonly List<string> _unknown = [];

    public FieldFiles(string path)
    {
        bool isFolder = InputDisk.HasFolder(path);
        Input = path;
        _folder =
            isFolder ? path
            : Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder
            : ".";
        string[] paths = isFolder ? InputDisk.FilesIn(path) : [path];
        Array.Sort(paths, StringComparer.Ordinal);
        List<(string Path, FieldContent Content)> found = [];
        foreach (string file in paths)
        {
            FieldContent content = isFolder && IsHidden(file) ? FieldContent.None : ContentOf(file, isNamed: !isFolder);
            if (content != FieldContent.None)
                found.Add((file, content));
            else if (!IsHidden(file) && RawExtensions.Contains(Path.GetExtension(file).ToLowerInvariant()))
                _unknown.Add(file);
        }

        // A workbook is slow to open, so one beside a whole CSV network is only remarked on.
        if (found.TrueForAll(file => file.Content == FieldContent.Workbook) && isFolder && Table("observations").Exists)
            found.Clear();
        found.RemoveAll(file => file.Content == FieldContent.Workbook && isFolder && !Workbook.HasShots(file.Path));
        Found = [.. found];
    }

    /// <summary>As the user has named it.</summary>
    public string Input { get; }

    /// <summary>In the order of their names.</summary>
    public (string Path, FieldContent Content)[] Found { get; }

    /// <summary>False for Star*Net's files alone, which need no more than their own reader.</summary>
    public bool AreJob =>
        Array.Exists(Found, file => file.Content != FieldContent.StarNet)
        || (
            Found.Length > 0 && (Table("points").Exists || Table("observations").Exists || Table("constraints").Exists)
        );

    public bool HasStarNet => Array.Exists(Found, file => file.Content == FieldContent.StarNet);

    /// <summary>A table of shots may well be called observations.csv.</summary>
    public CsvSources Tables()
    {
        CsvSource observations = Table("observations");
        bool holdsShots = observations.Exists && ContentOf(observations.Path, isNamed: false) == FieldContent.ShotTable;
        var tables = new CsvSources(
            Table("points"),
            holdsShots ? CsvSource.Absent(observations.Path) : observations,
            Table("constraints")
        )
        {
            Weights = CsvSources.WeightsIn(_folder),
        };
        string?[] read =
        [
            .. Found.Select(file => file.Path),
            tables.Points.Path,
            observations.Path,
            tables.Constraints.Path,
            tables.Weights?.Path,
        ];
        var strays = StrayTables.In(_folder, read);
        foreach (string path in _unknown.Except(strays.Paths))
        {
            strays.Paths.Add(path);
            strays.Warnings.Add($"{Path.GetFileName(path)}:1: this is not read, since it is in no known format.");
        }
        return tables with { Strays = strays };
    }

    // Editors leave their locks and backups beside a file, and macOS its attributes.
    private static bool IsHidden(string path) =>
        Path.GetFileName(path) is ['.' or '~', ..] or [.., '~']
        || path.EndsWith(".bak", StringComparison.OrdinalIgnoreCase);

    // One whose start is damaged is still meant, by its extension, and must not be passed over in silence.
    private static FieldContent ContentOf(string path, bool isNamed)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        bool isTable = extension is ".csv" or ".tsv";
        if (HeadOf(path, isTable) is not { } head)
            return ByExtension(extension);
        if (head.StartsWith('<'))
            return head.Contains("<JOBFile", StringComparison.Ordinal) || extension == ".jxl" ? FieldContent.JobXml
                : LandXmlRoot().IsMatch(head) ? FieldContent.LandXml
                : FieldContent.None;
        if (head.StartsWith("PK", StringComparison.Ordinal) && (isNamed || extension == ".xlsx"))
            return FieldContent.Workbook;
        if (extension == ".gsi" || (!isTable && GsiWords().IsMatch(head)))
            return FieldContent.Gsi;
        if ((isNamed || isTable || extension == ".txt") && StrayTables.FirstRowsOf(path).Any(ShotColumns.IsHeader))
            return FieldContent.ShotTable;
        bool mayBeStarNet = isNamed || extension is ".dat" or ".snproj" or ".prj";
        return mayBeStarNet && StarNetJob.IsAt(path) ? FieldContent.StarNet : ByExtension(extension);
    }

    private static FieldContent ByExtension(string extension) =>
        extension switch
        {
            ".gsi" => FieldContent.Gsi,
            ".jxl" => FieldContent.JobXml,
            _ => FieldContent.None,
        };

    // Null for a pipe, which has no length, and for a file that cannot be opened.
    private static string? HeadOf(string path, bool isTable)
    {
        try
        {
            return InputDisk.LengthOf(path) == 0 ? null
                : isTable ? ""
                : TextFile.Head(path);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"<(?:\w+:)?LandXML")]
    private static partial Regex LandXmlRoot();

    [GeneratedRegex(@"(?:^|\*)[14]1[0-9.]{4}\+|[14]1[0-9.]{4}\+.{1,16}[2-8][0-9]\.[0-9.]{3}[+-]")]
    private static partial Regex GsiWords();

    private CsvSource Table(string name) => CsvSource.InFolder(_folder, $"{name}.csv");
}
