using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Formats;

internal sealed class CsvFormat : IInputFormat
{
    public string? FileDescription => null;

    public static RawNetwork Read(CsvSources sources, ReadingContext context) =>
        context.WithGeoid(CsvFolder.Read(sources, context.Text, context.System));

    public bool Recognises(string path) => InputDisk.HasFolder(path);

    public IEnumerable<InputPart> PartsOf(string path)
    {
        var sources = CsvSources.In(path);
        CsvSource?[] tables = [sources.Points, sources.Observations, sources.Constraints, sources.Weights];
        return tables
            .Where(table => table is { Exists: true })
            .Select(table => new InputPart(table!.Path))
            .Concat(sources.Strays.Paths.Select(stray => new InputPart(stray, IsRead: false)));
    }

    public RawNetwork Read(string path, ReadingContext context) => Read(CsvSources.In(path), context);
}
