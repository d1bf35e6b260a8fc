using Pilm.Networks.Input.Workbooks;

namespace Pilm.Networks.Input.Formats;

internal sealed class WorkbookFormat : IInputFormat
{
    public string? FileDescription => "an .xlsx workbook";

    // Any archive, and an old workbook too, so that the reader can say what to do.
    public bool Recognises(string path) => InputDisk.HasFile(path) && TextFile.IsWorkbook(TextFile.StartOf(path));

    public IEnumerable<InputPart> PartsOf(string path) => Workbook.PartsOf(path);

    public RawNetwork Read(string path, ReadingContext context) => CsvFormat.Read(Workbook.Read(path), context);
}
