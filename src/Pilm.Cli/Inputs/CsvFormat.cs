using Pilm.Api;
using Pilm.Networks;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Inputs;

internal sealed class CsvFormat : IInputFormat
{
    public string? FileDescription => null;

    public bool Recognises(InputProbe input) => input.IsFolder;

    public Job Read(string path, ReadOptions options)
    {
        Network network = CsvFolder.Read(path, options.Text, options.System);
        if (network.Reference is null)
            options.RefuseGeoid();
        return Preparer.Prepare(network, options.Preparation);
    }
}
