using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.StarNet;

namespace Pilm.Networks.Input.Formats;

internal sealed class StarNetFormat : IInputFormat
{
    public string? FileDescription => "a Star*Net project or data file";

    // Beside tables, its files are part of a larger job.
    public bool Recognises(string path) =>
        !(InputDisk.HasFolder(path) && CsvSources.AreIn(path)) && StarNetJob.IsAt(path);

    public IEnumerable<InputPart> PartsOf(string path)
    {
        // The names of files are ASCII as a rule, and any byte is a character of this encoding.
        string[] paths = new StarNetJob(path, new InputOptions("iso-8859-1")).Paths();
        if (
            paths
                .GroupBy(Path.GetFileName, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twins
        )
            throw new InputException(
                $"{string.Join(" and ", twins)}: a cluster tells files by their names. Rename one."
            );
        return paths
            .OrderBy(part => Path.GetFileName(part) != Path.GetFileName(path))
            .Select(part => new InputPart(part));
    }

    public RawNetwork Read(string path, ReadingContext context)
    {
        var draft = new SurveyDraft(context.Text) { System = context.System, Geoid = context.Geoid };
        new StarNetJob(path, context.Text).AddTo(draft);
        RawNetwork raw = draft.Finish();
        return context.Geoid is null && raw.PendingGeoid is not null ? raw : context.WithGeoid(raw);
    }
}
