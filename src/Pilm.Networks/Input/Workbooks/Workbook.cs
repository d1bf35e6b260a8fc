using ExcelDataReader;
using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Workbooks;

/// <summary>Offers the sheets of an .xlsx workbook to the CSV reader, so that no check exists twice.</summary>
internal static class Workbook
{
    private const string Points = "points";
    private const string Observations = "observations";
    private const string Constraints = "constraints";
    private const string Weights = "weights";

    private static readonly string[] Tables = [Points, Observations, Constraints, Weights];

    public static CsvSources Read(string path)
    {
        if (TextFile.IsOldWorkbook(TextFile.StartOf(path)))
            throw new InputException(
                $"{path}: this is an old .xls workbook, or one with a password. Save it as .xlsx, without a password."
            );
        byte[] bytes = TextFile.ReadBytes(path);
        var strays = new StrayTables();
        Dictionary<string, CsvSource> sheets = UnlessDamaged(path, () => ReadSheets(path, bytes, strays));
        if (ConstraintsBeside(path) is { } beside)
            strays.Warnings.Add($"{beside.Title}:1: this is not read. A workbook has its constraints in a sheet.");
        CsvSource constraints = sheets.GetValueOrDefault(Constraints) ?? CsvSource.Absent(PathOf(path, Constraints));
        return new CsvSources(sheets[Points], sheets[Observations], constraints)
        {
            Weights = sheets.GetValueOrDefault(Weights) ?? CsvSources.WeightsIn(FolderOf(path)),
            Strays = strays,
        };
    }

    public static IEnumerable<InputPart> PartsOf(string path)
    {
        yield return new InputPart(path);
        if (CsvSources.WeightsIn(FolderOf(path)) is { } weights)
            yield return new InputPart(weights.Path);
        if (ConstraintsBeside(path) is { } constraints)
            yield return new InputPart(constraints.Path, IsRead: false);
    }

    // Unless it is part of a CSV network there.
    private static CsvSource? ConstraintsBeside(string path) =>
        CsvSource.InFolder(FolderOf(path), "constraints.csv") is { Exists: true } beside
        && !CsvSources.AreIn(FolderOf(path))
            ? beside
            : null;

    private static Dictionary<string, CsvSource> ReadSheets(string path, byte[] bytes, StrayTables strays)
    {
        using var archive = new WorkbookArchive(path, bytes);
        archive.Check();
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(new MemoryStream(bytes));
        Dictionary<string, CsvSource> sheets = [];
        List<string> names = [];
        for (int index = 0; index < reader.ResultsCount; index++, reader.NextResult())
        {
            names.Add(UserText.Quote(reader.Name));
            if (TableOf(reader.Name) is not { } table)
            {
                strays.Judge(PathOf(path, reader.Name), reader.Name, FirstRowsOf(reader));
                continue;
            }
            if (sheets.ContainsKey(table))
                throw new InputException($"{path}: several sheets could be {table}. Rename all but one.");
            sheets[table] = SourceOf(new Sheet(PathOf(path, reader.Name), reader, archive), table);
        }

        string[] missing = Array.FindAll([Points, Observations], table => !sheets.ContainsKey(table));
        if (missing.Length == 0)
            return sheets;
        throw new InputException(
            $"{path}: the workbook has no sheet {string.Join(" and no sheet ", missing)}. "
                + $"Its sheets are {string.Join(", ", names)}."
        );
    }

    private static IEnumerable<string[]> FirstRowsOf(IExcelDataReader reader)
    {
        for (int row = 0; row < StrayTables.RowsLookedAt && reader.Read(); row++)
            yield return [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue).OfType<string>()];
    }

    private static CsvSource SourceOf(Sheet sheet, string table) =>
        new(sheet.Path, $"the sheet {table}", (file, columns) =>
            Utf8Text.Of(UnlessDamaged(sheet.Path, () => SheetText.Of(sheet, columns, file)))
        );

    // An imported file gives its sheet its name, at times with the extension.
    private static string? TableOf(string sheet)
    {
        string name = Column.Simplify(sheet);
        return Array.Find(Tables, table => name == table || name == $"{table}csv");
    }

    private static string PathOf(string path, string sheet) => $"{path}[{sheet.Trim()}]";

    private static string FolderOf(string path) => Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".";

    // The libraries meet damage with exceptions of any type.
    private static T UnlessDamaged<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException($"{path}: the workbook is damaged: {UserText.Quote(error.Message)}");
        }
    }
}
