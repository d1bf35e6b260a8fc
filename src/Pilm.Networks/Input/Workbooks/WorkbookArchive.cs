using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;

namespace Pilm.Networks.Input.Workbooks;

/// <summary>
/// The zip archive of a workbook, for what ExcelDataReader does not tell: whether it is whole, how large it will
/// become, and which of the cells that it calls empty hold an error, or a formula that was never calculated.
/// </summary>
internal sealed class WorkbookArchive(string path, byte[] bytes) : IDisposable
{
    private const string WorkbookPart = "xl/workbook.xml";
    private const string RelationsPart = "xl/_rels/workbook.xml.rels";

    // A sheet packs to a tenth or a thirtieth. Small parts of much repeated text may do better.
    private const int MaxPackingRatio = 200;
    private const long BytesOfAnyRatio = 10_000_000;

    private static readonly CellFault Uncalculated = new(
        "holds a formula without a result. Open the workbook in a spreadsheet program, and save it."
    );

    private readonly ZipArchive _zip = new(new MemoryStream(bytes));

    public void Check()
    {
        if (Find(WorkbookPart) is null)
            throw Refusal("this archive is no .xlsx workbook. Save it as one, or unpack it and name the folder.");
        double unpacked = _zip.Entries.Sum(part => (double)(ulong)part.Length);
        if (unpacked > Limits.WorkbookBytes)
            throw Refusal($"unpacked, the workbook is larger than the limit of {Limits.WorkbookBytes:N0} bytes.");
        if (unpacked > BytesOfAnyRatio + (double)MaxPackingRatio * bytes.Length)
            throw Refusal($"the workbook unpacks to more than the limit of {MaxPackingRatio} times its size.");

        // A part is cut off at its declared length, so one that understates it fails here too.
        foreach (ZipArchiveEntry part in _zip.Entries)
        {
            var checksum = new Crc32();
            using Stream content = part.Open();
            checksum.Append(content);
            if (checksum.GetCurrentHashAsUInt32() != part.Crc32)
                throw new InvalidDataException($"The checksum of {part.FullName} is wrong.");
        }
    }

    /// <summary>Rows and columns count from 0.</summary>
    public IEnumerable<(int Row, int Column, CellFault Fault)> FaultyCells(string sheet)
    {
        using XmlReader xml = Open(PartOf(sheet));
        var (row, column) = (-1, -1);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                row = int.TryParse(xml.GetAttribute("r"), out int number) ? number - 1 : row + 1;
                column = -1;
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = xml.GetAttribute("r") is { } reference ? CellName.ColumnOf(reference) : column + 1;
                if (FaultOf(xml) is { } fault)
                    yield return (row, column, fault);
            }
        }
    }

    public void Dispose() => _zip.Dispose();

    // Reads to the end of the cell.
    private static CellFault? FaultOf(XmlReader cell)
    {
        if (cell.IsEmptyElement)
            return null;
        string? type = cell.GetAttribute("t");
        bool hasFormula = false;
        string? result = null;
        int depth = cell.Depth;
        string element = "";
        while (cell.Read() && cell.Depth > depth)
        {
            if (cell.NodeType == XmlNodeType.Element)
                element = cell.LocalName;
            hasFormula |= element == "f";

            // Only a text can be an empty result.
            bool isText = element == "is" || (element == "v" && type == "str");
            if (isText || (element == "v" && cell.NodeType == XmlNodeType.Text))
                result ??= type == "e" ? cell.Value : "";
        }
        if (type == "e")
            return new CellFault($"holds the error {UserText.Quote(result ?? "")}.");
        return hasFormula && result is null ? Uncalculated : null;
    }

    private string PartOf(string sheet)
    {
        string relation = Attribute(WorkbookPart, having: ("name", sheet), wanted: "id");
        string target = Attribute(RelationsPart, having: ("Id", relation), wanted: "Target");
        return target.StartsWith('/') ? target[1..] : $"xl/{target}";
    }

    private string Attribute(string part, (string Name, string Value) having, string wanted)
    {
        using XmlReader xml = Open(part);
        while (xml.Read())
        {
            bool isMatch = xml.NodeType == XmlNodeType.Element && xml.GetAttribute(having.Name) == having.Value;
            while (isMatch && xml.MoveToNextAttribute())
            {
                if (xml.LocalName == wanted)
                    return xml.Value;
            }
        }
        throw new InvalidDataException($"{part} does not list {having.Value}.");
    }

    private XmlReader Open(string part) =>
        XmlReader.Create(
            (Find(part) ?? throw new InvalidDataException($"{part} is missing.")).Open(),
            new XmlReaderSettings { CloseInput = true, DtdProcessing = DtdProcessing.Prohibit }
        );

    private ZipArchiveEntry? Find(string name) =>
        _zip.Entries.FirstOrDefault(part =>
            part.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase)
        );

    private InputException Refusal(string cause) => new($"{path}: {cause}");
}
