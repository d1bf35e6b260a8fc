using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.DynAdjust;

namespace Pilm.Networks.Input.Formats;

internal sealed class DynAdjustFormat : IInputFormat
{
    public string? FileDescription => "DynaML";

    // A CSV network may lie beside the files that it was converted from.
    public bool Recognises(string path) =>
        !(InputDisk.HasFolder(path) && CsvSources.AreIn(path)) && DynAdjustFiles.AreAt(path);

    public IEnumerable<InputPart> PartsOf(string path) => DynAdjustFiles.PartsAt(path);

    public RawNetwork Read(string path, ReadingContext context)
    {
        context.RefuseProjection();
        return new RawNetwork(new DynAdjustFiles(path, context.Text).Read(context.Geoid));
    }
}
