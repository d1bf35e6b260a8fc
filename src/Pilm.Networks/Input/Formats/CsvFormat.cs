using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Formats;

internal sealed class CsvFormat : IInputFormat
{
    public string? FileDescription => null;

    public static RawNetwork Read(CsvSources sources, ReadingContext context)
    {
        var (network, pendingSigmas) = CsvFolder.Read(sources, context.Text, context.System);
        if (network.Reference is null)
            context.RefuseGeoid();
        return new RawNetwork(network, context.Geoid) { PendingSigmas = pendingSigmas };
    }

    public bool Recognises(InputProbe input) => input.IsFolder;

    public RawNetwork Read(string path, ReadingContext context) => Read(CsvSources.In(path), context);
}
