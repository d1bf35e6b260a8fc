using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input.Formats;

internal sealed class CsvFormat : IInputFormat
{
    public string? FileDescription => null;

    public static RawNetwork Read(CsvSources sources, ReadingContext context)
    {
        RawNetwork raw = CsvFolder.Read(sources, context.Text, context.System);
        if (raw.Network.Reference is null)
            context.RefuseGeoid();
        else if (context.Geoid is null)
            new GeoidNeeds(raw.Network, context.Text.Wording).CheckWithoutGeoid();
        return raw with { PendingGeoid = context.Geoid };
    }

    public bool Recognises(string path) => Directory.Exists(path);

    public RawNetwork Read(string path, ReadingContext context) => Read(CsvSources.In(path), context);
}
