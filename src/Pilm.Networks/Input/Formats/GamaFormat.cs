using Pilm.Networks.Input.Gama;

namespace Pilm.Networks.Input.Formats;

internal sealed class GamaFormat : IInputFormat
{
    public string? FileDescription => "gama-local XML";

    // Any XML, so that the reader can say what is wrong with it.
    public bool Recognises(string path) => InputDisk.HasFile(path) && TextFile.Head(path).StartsWith('<');

    public RawNetwork Read(string path, ReadingContext context)
    {
        context.RefuseProjection();
        context.RefuseGeoid();
        return new RawNetwork(new GamaFile(new InputFile(path, context.Text, new Findings())).Read());
    }
}
