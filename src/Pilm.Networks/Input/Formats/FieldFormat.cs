using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Field;

namespace Pilm.Networks.Input.Formats;

/// <summary>Instruments' files, alone or together, with tables beside them.</summary>
internal sealed class FieldFormat : IInputFormat
{
    public string? FileDescription => "GSI, JobXML, LandXML or a table of shots";

    public bool Recognises(string path) => new FieldFiles(path).AreJob;

    public IEnumerable<InputPart> PartsOf(string path)
    {
        var files = new FieldFiles(path);
        CsvSources tables = files.Tables();
        CsvSource?[] beside = [tables.Points, tables.Observations, tables.Constraints, tables.Weights];
        InputPart[] parts =
        [
            .. files.HasStarNet ? new StarNetFormat().PartsOf(path) : [],
            .. files.Found.Where(file => file.Content != FieldContent.StarNet).Select(file => new InputPart(file.Path)),
            .. beside.Where(table => table is { Exists: true }).Select(table => new InputPart(table!.Path)),
            .. tables.Strays.Paths.Select(stray => new InputPart(stray, IsRead: false)),
        ];
        return parts.DistinctBy(part => Path.GetFileName(part.Path));
    }

    public RawNetwork Read(string path, ReadingContext context)
    {
        var draft = new SurveyDraft(context.Text) { System = context.System, Geoid = context.Geoid };
        RawNetwork raw = new FieldSurvey(new FieldFiles(path), draft).Read();
        return context.Geoid is null && raw.PendingGeoid is not null ? raw : context.WithGeoid(raw);
    }
}
