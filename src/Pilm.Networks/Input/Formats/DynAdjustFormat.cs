using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.DynAdjust;

namespace Pilm.Networks.Input.Formats;

internal sealed class DynAdjustFormat : IInputFormat
{
    public string? FileDescription => "DynaML";

    // A CSV network may lie beside the files that it was converted from.
    public bool Recognises(string path) =>
        !(Directory.Exists(path) && CsvSources.AreIn(path)) && DynAdjustFiles.AreAt(path);

    public RawNetwork Read(string path, ReadingContext context)
    {
        context.RefuseProjection();
        return new RawNetwork(new DynAdjustFiles(path, context.Text).Read(context.Geoid));
    }
}
