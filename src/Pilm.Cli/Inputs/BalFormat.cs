using Pilm.Api;
using Pilm.Bundle;
using Pilm.Networks.Input;

namespace Pilm.Cli.Inputs;

internal sealed class BalFormat : IInputFormat
{
    public string? FileDescription => "a BAL file";

    // It starts with the number of cameras.
    public bool Recognises(InputProbe input) => char.IsAsciiDigit(input.Head.FirstOrDefault());

    public Job Read(string path, ReadOptions options)
    {
        options.RefuseProjection();
        options.RefuseGeoid();
        if (options.Preparation.Refraction is not null)
            throw new InputException("--refraction applies to networks, not to BAL files.");
        bool calibrates = options.Preparation.EstimateRangeBias || options.Preparation.EstimateRangeScale;
        if (calibrates || options.Settings.Snoop || options.Settings.VarianceComponents)
            throw new InputException(
                "--range-bias, --range-scale, --snoop and --variance-components apply to networks, not to BAL files."
            );
        return BalFile.Read(path, TextFile.ReadUtf8(path, options.Text, new Findings()));
    }
}
