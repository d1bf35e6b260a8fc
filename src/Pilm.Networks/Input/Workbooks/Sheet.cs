using ExcelDataReader;
using ExcelNumberFormat;

namespace Pilm.Networks.Input.Workbooks;

/// <summary>The cells of one sheet.</summary>
internal sealed class Sheet
{
    private readonly Dictionary<string, NumberFormat?> _formats = new() { ["General"] = null, ["@"] = null };

    /// <summary>Takes the sheet at which the reader stands.</summary>
    public Sheet(string path, IExcelDataReader reader, WorkbookArchive archive)
    {
        Path = path;
        if ((long)reader.RowCount * Math.Max(reader.FieldCount, Limits.CellsOfEmptyRow) > Limits.SheetCells)
            throw new InputException(
                $"{path}: the sheet spans more than the limit of {Limits.SheetCells:N0} cells. "
                    + "Delete the rows and columns beyond the table."
            );
        Merges = reader.MergeCells ?? [];
        while (reader.Read())
            Rows.Add(ReadRow(reader));
        foreach (var (row, column, fault) in archive.FaultyCells(reader.Name))
            Set(row, column, new SheetCell(fault, Format: null));
    }

    /// <summary>Stands before the row in a message.</summary>
    public string Path { get; }

    /// <summary>From the sheet's first, each up to its last cell that is not empty.</summary>
    public List<SheetCell[]> Rows { get; } = [];

    private CellRange[] Merges { get; }

    /// <summary>Gives each row of a merged cell its value, as a station that spans its sights needs.</summary>
    /// <param name="firstRow">That of the data. A heading or a title is not repeated.</param>
    public void FillMergedRows(int firstRow)
    {
        long budget = Limits.SheetCells;
        foreach (CellRange merge in Merges.Where(merge => merge.FromRow >= firstRow && merge.FromRow < Rows.Count))
        {
            SheetCell top = Rows[merge.FromRow].ElementAtOrDefault(merge.FromColumn);
            for (int row = merge.FromRow + 1; !top.IsEmpty && row <= Math.Min(merge.ToRow, Rows.Count - 1); row++)
            {
                if (--budget < 0)
                    throw new InputException($"{Path}: the sheet is damaged, for its merged cells overlap.");
                if (Rows[row].Length > 0)
                    Set(row, merge.FromColumn, top);
            }
        }
    }

    // Spreadsheets take a degree sign as it stands, and the library only with a backslash.
    private static NumberFormat Parse(string code) =>
        new NumberFormat(code) is { IsValid: true } format
            ? format
            : new NumberFormat(code.Replace("°", "\\°", StringComparison.Ordinal));

    private SheetCell[] ReadRow(IExcelDataReader reader)
    {
        int count = reader.FieldCount;
        while (count > 0 && reader.GetValue(count - 1) is null or "")
            count--;
        SheetCell[] cells = count == 0 ? [] : new SheetCell[count];
        for (int column = 0; column < count; column++)
        {
            object? value = reader.GetValue(column);
            cells[column] = new SheetCell(value, value is null or string ? null : FormatOf(reader, column));
        }
        return cells;
    }

    private NumberFormat? FormatOf(IExcelDataReader reader, int column)
    {
        if (reader.GetNumberFormatString(column) is not { Length: > 0 } code)
            return null;
        if (!_formats.TryGetValue(code, out NumberFormat? format))
            _formats[code] = format = Parse(code);
        return format;
    }

    private void Set(int row, int column, SheetCell cell)
    {
        SheetCell[] cells = Rows[row];
        if (column >= cells.Length)
            Array.Resize(ref cells, column + 1);
        cells[column] = cell;
        Rows[row] = cells;
    }
}
