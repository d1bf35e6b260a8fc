using Pilm.Api;
using Pilm.Networks.Input.Gama;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Inputs;

internal sealed class GamaFormat : IInputFormat
{
    public string? FileDescription => "gama-local XML";

    // Any XML, so that the reader can say what is wrong with it.
    public bool Recognises(InputProbe input) => input.Head.StartsWith('<');

    public Job Read(string path, ReadOptions options)
    {
        options.RefuseProjection();
        options.RefuseGeoid();
        return Preparer.Prepare(GamaFile.Read(path, options.Text), options.Preparation);
    }
}
