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
        List<CsvSource> shots = [];
        Dictionary<string, CsvSource> sheets = UnlessDamaged(path, () => ReadSheets(path, bytes, strays, shots));
        if (ConstraintsBeside(path) is { } beside)
            strays.Warnings.Add($"{beside.Title}:1: this is not read. A workbook has its constraints in a sheet.");
        return new CsvSources(Table(Points), Table(Observations), Table(Constraints))
        {
            Weights = sheets.GetValueOrDefault(Weights) ?? CsvSources.WeightsIn(FolderOf(path)),
            Shots = [.. shots],
            Strays = strays,
        };

        CsvSource Table(string name) => sheets.GetValueOrDefault(name) ?? CsvSource.Absent(PathOf(path, name));
    }

    /// <summary>False for one that cannot be read.</summary>
    public static bool HasShots(string path)
    {
        try
        {
            return Read(path).Shots.Length > 0;
        }
        catch (InputException)
        {
            return false;
        }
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

    private static Dictionary<string, CsvSource> ReadSheets(
        string path,
        byte[] bytes,
        StrayTables strays,
        List<CsvSource> shots
    )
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
                string[][] top = [.. FirstRowsOf(reader)];
                if (top.Any(ShotColumns.IsHeader))
                    shots.Add(SourceOf(SheetAt(index), reader.Name));
                else
                    strays.Judge(PathOf(path, reader.Name), reader.Name, top);
                continue;
            }
            if (sheets.ContainsKey(table))
                throw new InputException($"{path}: several sheets could be {table}. Rename all but one.");
            var sheet = new Sheet(PathOf(path, reader.Name), reader, archive);
            IEnumerable<SheetCell[]> head = sheet.Rows.Take(StrayTables.RowsLookedAt);
            if (table == Observations && head.Any(row => ShotColumns.IsHeader([.. row.Select(cell => cell.Shown)])))
                shots.Add(SourceOf(sheet, table));
            else
                sheets[table] = SourceOf(sheet, table);
        }

        string[] missing = Array.FindAll([Points, Observations], table => !sheets.ContainsKey(table));
        if (missing.Length == 0 || shots.Count > 0)
            return sheets;
        throw new InputException(
            $"{path}: the workbook has no sheet {string.Join(" and no sheet ", missing)}. "
                + $"Its sheets are {string.Join(", ", names)}."
        );

        // The first reader has passed its top rows.
        Sheet SheetAt(int index)
        {
            using IExcelDataReader again = ExcelReaderFactory.CreateOpenXmlReader(new MemoryStream(bytes));
            for (int passed = 0; passed < index; passed++)
                again.NextResult();
            return new Sheet(PathOf(path, again.Name), again, archive);
        }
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
