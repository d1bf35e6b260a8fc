using Pilm.Bundle;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Formats;

namespace Pilm.Cli.Inputs;

/// <summary>The one input of the tool that holds no network.</summary>
internal static class BalInput
{
    public const string Description = "a BAL file";

    // It starts with the number of cameras, but a DNA file without a header may start with a digit too.
    public static bool IsAt(string path) =>
        InputDisk.HasFile(path) && TextFile.Head(path) is [>= '0' and <= '9', ..] && InputFormats.Find(path) is null;

    public static Job Read(string path, NetworkOptions options, RunSettings settings)
    {
        ReadingContext context = options.Load();
        context.RefuseProjection();
        context.RefuseGeoid();
        if (options.Refraction is not null || options.MeanHeight is not null)
            throw new InputException("--refraction and --mean-height apply to networks, not to BAL files.");
        if (options.StartFrom is not null || options.PairsFile is not null)
            throw new InputException("--start-from and --pairs apply to networks, not to BAL files.");
        if (options.IsPlan || options.Estimate.Count > 0)
            throw new InputException("pilm plan and --estimate apply to networks, not to BAL files.");
        bool calibrates = options.EstimateRangeBias || options.EstimateRangeScale;
        if (calibrates || settings.Snoop || settings.VarianceComponents)
            throw new InputException(
                "--range-bias, --range-scale, --snoop and --variance-components apply to networks, not to BAL files."
            );
        return BalFile.Read(path, TextFile.ReadUtf8(new InputFile(path, context.Text, new Findings())));
    }
}
