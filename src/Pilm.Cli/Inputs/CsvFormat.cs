using Pilm.Api;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Inputs;

internal sealed class CsvFormat : IInputFormat
{
    public string? FileDescription => null;

    public bool Recognises(InputProbe input) => input.IsFolder;

    public Job Read(string path, ReadOptions options) =>
        Preparer.Prepare(CsvFolder.Read(path, options.Text), options.Preparation);
}
