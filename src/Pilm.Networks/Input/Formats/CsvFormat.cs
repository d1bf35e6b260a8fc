using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input.Formats;

internal sealed class CsvFormat : IInputFormat
{
    public string? FileDescription => null;

    public static RawNetwork Read(CsvSources sources, ReadingContext context)
    {
        var (network, pendingSigmas) = CsvFolder.Read(sources, context.Text, context.System);
        if (network.Reference is null)
            context.RefuseGeoid();
        else if (context.Geoid is null)
            new GeoidNeeds(network, context.Text.Wording).CheckWithoutGeoid();
        return new RawNetwork(network, context.Geoid) { PendingSigmas = pendingSigmas };
    }

    public bool Recognises(InputProbe input) => input.IsFolder;

    public RawNetwork Read(string path, ReadingContext context) => Read(CsvSources.In(path), context);
}
