using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Workbooks;

/// <summary>Writes a sheet as the CSV reader takes it, with each row on the line of its number.</summary>
internal sealed class SheetText
{
    private readonly Sheet _sheet;
    private readonly InputFile _file;
    private readonly MemoryTable _text = new();

    // The wanted column under each heading, or null.
    private readonly Column?[] _columns;

    // Where columns stand that are not wanted, and whose cells the reader may still object to.
    private readonly int[] _unread;
    private bool _hasFaults;
    private bool _hasUnheadedCells;

    private SheetText(Sheet sheet, Column[] wanted, InputFile file)
    {
        _sheet = sheet;
        _file = file;

        // Only the header can tell a name from a measured number.
        var top = new MemoryTable();
        foreach (SheetCell[] row in sheet.Rows.Take(Limits.LinesAboveHeader))
            top.AddRow(AsShown(row));
        InputFile unwarned = file with { Findings = file.Findings.WithoutWarnings() };
        var header = new CsvHeader(unwarned, Utf8Text.Of(top.ToArray()), firstLine: 1, wanted);
        _columns = new Column?[header.Headings.Length];
        foreach (Column column in wanted.Where(column => header.PositionOf(column) != Column.Absent))
            _columns[header.PositionOf(column)] = column;
        _unread =
        [
            .. Enumerable
                .Range(0, _columns.Length)
                .Where(at => _columns[at] is null && UnreadColumn.IsAny(header.Names[at])),
        ];

        sheet.FillMergedRows(firstRow: header.Line);
        for (int row = 0; row < sheet.Rows.Count; row++)
            AddRow(row < header.Line || IsComment(sheet.Rows[row]) ? AsShown(sheet.Rows[row]) : AsData(row));
    }

    public static ArraySegment<byte> Of(Sheet sheet, Column[] wanted, InputFile file)
    {
        var written = new SheetText(sheet, wanted, file);
        return written._hasFaults ? throw file.Findings.Refusal() : written._text.ToArray();
    }

    // The reader knows a comment by a # outside quotes, and splits it at every comma.
    private static string[] AsShown(SheetCell[] row)
    {
        string[] texts = Array.ConvertAll(row, cell => OnOneLine(cell.Shown));
        return Array.ConvertAll(texts, text => StartsWithHash(row) ? text.Replace(',', ' ') : MemoryTable.Cell(text));
    }

    private static bool StartsWithHash(SheetCell[] row) =>
        row is [{ Value: string first }, ..] && first.AsSpan().TrimStart(' ').StartsWith('#');

    private static string OnOneLine(string text) => text.ReplaceLineEndings(" ").Replace('\0', ' ');

    // Nobody puts a cell in quotes, so #12 at the head of a full row is an id if ids stand there.
    private bool IsComment(SheetCell[] row) =>
        StartsWithHash(row)
        && (
            row.Length == 1
            || _columns[0] is not { HoldsNames: true }
            || row[0].Shown.TrimStart() is "#" or ['#', ' ', ..]
        );

    private void AddRow(string[] cells)
    {
        _text.AddRow(cells);

        // A workbook stores a text once, however many cells show it.
        if (_text.Length > Limits.WorkbookBytes)
            throw _file.Fatal(1, $"the sheet holds more than the limit of {Limits.WorkbookBytes:N0} bytes.");
    }

    private string[] AsData(int row)
    {
        SheetCell[] cells = _sheet.Rows[row];
        if (cells.Length > _columns.Length && !_hasUnheadedCells)
        {
            _hasUnheadedCells = true;
            string name = CellName.Of(row, cells.Length - 1);
            _file.Warn(row + 1, $"ignored the cells to the right of the header, such as {name}.");
        }
        var texts = new string[Math.Min(cells.Length, _columns.Length)];
        for (int at = 0; at < texts.Length; at++)
            texts[at] = _columns[at] is { } column && !cells[at].IsEmpty ? TextOf(row, at, column) : "";
        if (Array.TrueForAll(texts, text => text == ""))
            return texts;
        foreach (int at in _unread.Where(at => at < texts.Length))
            texts[at] = MemoryTable.Cell(OnOneLine(cells[at].Shown));
        return texts;
    }

    private string TextOf(int row, int at, Column column)
    {
        SheetCell cell = _sheet.Rows[row][at];
        if (cell.FaultIn(column) is not { } fault)
            return MemoryTable.Cell(OnOneLine(column.HoldsNames ? cell.Shown : cell.Stored));
        _file.Problem(row + 1, $"the cell {CellName.Of(row, at)} {fault}");
        _hasFaults = true;
        return "";
    }
}
