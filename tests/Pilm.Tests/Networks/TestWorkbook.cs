using System.Globalization;
using System.IO.Compression;
using System.Security;
using System.Text;

namespace Pilm.Tests.Networks;

/// <summary>Writes a small .xlsx workbook cell by cell, as ECMA-376 describes it.</summary>
internal sealed class TestWorkbook
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const int FirstCustomFormat = 164;

    // A cell is the rest of its element after the name: its attributes, a bracket and its content.
    private readonly OrderedDictionary<string, SortedDictionary<(int Row, char Column), string>> _sheets = [];
    private readonly List<string> _formats = [];

    /// <summary>The sheet and the range of merged cells.</summary>
    public (string Sheet, string Range)? Merge { get; set; }

    public static string Text(string text) => $"t='inlineStr'><is><t>{SecurityElement.Escape(text)}</t></is>";

    public static byte[] Pack(Dictionary<string, byte[]> parts)
    {
        using var stream = new MemoryStream();
        using (var zip = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in parts)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name);
                entry.LastWriteTime = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using Stream part = entry.Open();
                part.Write(content);
            }
        }
        return stream.ToArray();
    }

    public string Number(double number, string format)
    {
        _formats.Add(format);
        return $"s='{_formats.Count}'><v>{number}</v>";
    }

    /// <summary>Adds a sheet with the cells of a plain CSV text. What is written like a number is one.</summary>
    public TestWorkbook With(string sheet, string csv)
    {
        _sheets[sheet] = [];
        foreach (var (row, line) in csv.Split('\n').Index())
        foreach (var (column, cell) in line.Split(',').Index().Where(cell => cell.Item != ""))
        {
            bool isNumber =
                double.TryParse(cell, CultureInfo.InvariantCulture, out _) && cell is not ['0', not '.', ..];
            Set(sheet, $"{(char)('A' + column)}{row + 1}", isNumber ? $"><v>{cell}</v>" : Text(cell));
        }
        return this;
    }

    public void Set(string sheet, string name, string cell) =>
        _sheets[sheet][(int.Parse(name[1..], CultureInfo.InvariantCulture), name[0])] = cell;

    public string Save(Scratch scratch, string name = "book.xlsx")
    {
        File.WriteAllBytes(scratch[name], Pack(Parts()));
        return scratch[name];
    }

    public Dictionary<string, byte[]> Parts()
    {
        string sheets = Each(_sheets.Keys, (name, n) => $"<sheet name='{name}' sheetId='{n}' r:id='r{n}'/>");
        string targets = Each(_sheets.Keys, (_, n) => $"<Relationship Id='r{n}' Target='worksheets/sheet{n}.xml'/>");
        string codes = Each(_formats, (code, n) =>
            $"<numFmt numFmtId='{FirstCustomFormat + n}' formatCode='{SecurityElement.Escape(code)}'/>"
        );
        string styles = Each(_formats, (_, n) => $"<xf numFmtId='{FirstCustomFormat + n}' applyNumberFormat='1'/>");
        Dictionary<string, string> parts = new()
        {
            ["xl/workbook.xml"] =
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets>{sheets}</sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"{targets}</Relationships>",
            ["xl/styles.xml"] =
                $"<styleSheet xmlns='{Main}'><numFmts>{codes}</numFmts>"
                + $"<cellXfs><xf numFmtId='0'/>{styles}</cellXfs></styleSheet>",
        };
        foreach (var (index, name) in _sheets.Keys.Index())
            parts[$"xl/worksheets/sheet{index + 1}.xml"] = XmlOf(name);
        return parts.ToDictionary(part => part.Key, part => Encoding.UTF8.GetBytes(part.Value));
    }

    private static string Each<T>(IEnumerable<T> items, Func<T, int, string> write) =>
        string.Concat(items.Select((item, index) => write(item, index + 1)));

    private string XmlOf(string sheet)
    {
        string rows = Each(_sheets[sheet].GroupBy(cell => cell.Key.Row), (row, _) =>
            $"<row r='{row.Key}'>{Each(row, (cell, _) => $"<c r='{cell.Key.Column}{row.Key}' {cell.Value}</c>")}</row>"
        );
        string merges = Merge?.Sheet == sheet ? $"<mergeCells><mergeCell ref='{Merge.Value.Range}'/></mergeCells>" : "";
        return $"<worksheet xmlns='{Main}'><sheetData>{rows}</sheetData>{merges}</worksheet>";
    }
}
