using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Workbooks;

namespace Pilm.Networks.Input.Formats;

internal sealed class WorkbookFormat : IInputFormat
{
    public string? FileDescription => "an .xlsx workbook";

    // Any archive, and an old workbook too, so that the reader can say what to do.
    public bool Recognises(string path) => InputDisk.HasFile(path) && TextFile.IsWorkbook(TextFile.StartOf(path));

    public IEnumerable<InputPart> PartsOf(string path) =>
        Workbook.HasShots(path) ? new FieldFormat().PartsOf(path) : Workbook.PartsOf(path);

    public RawNetwork Read(string path, ReadingContext context)
    {
        CsvSources sheets = Workbook.Read(path);
        return sheets.Shots.Length > 0 ? new FieldFormat().Read(path, context) : CsvFormat.Read(sheets, context);
    }
}
