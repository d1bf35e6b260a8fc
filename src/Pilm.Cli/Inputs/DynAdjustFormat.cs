using Pilm.Api;
using Pilm.Networks;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.DynAdjust;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Inputs;

internal sealed class DynAdjustFormat : IInputFormat
{
    public string? FileDescription => "DynaML";

    // A CSV network may lie beside the files that it was converted from.
    public bool Recognises(InputProbe input) =>
        !(input.IsFolder && CsvFolder.IsAt(input.Path)) && DynAdjustFiles.AreAt(input.Path);

    public Job Read(string path, ReadOptions options)
    {
        options.RefuseProjection();
        Network network = new DynAdjustFiles(path, options.Text).Read(options.Preparation.Geoid);
        return Preparer.Prepare(network, options.Preparation with { Geoid = null });
    }
}
