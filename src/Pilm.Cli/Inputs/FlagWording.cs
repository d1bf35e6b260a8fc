using Pilm.Networks;

namespace Pilm.Cli.Inputs;

/// <summary>The tool's flags, for the messages of the libraries.</summary>
internal static class FlagWording
{
    public static OptionWording Instance { get; } =
        new(
            ChooseEncoding: "name its encoding, as in --encoding windows-1252",
            ChooseSnooping: "try --snoop",
            ChooseRefraction: "use --refraction 0.13",
            ChooseNoCurvature: "use --refraction none",
            ChooseVscale: "use --vscale twice"
        )
        {
            Projection = "--projection",
            Angles = "--angles",
            FlatGrid = "--crs",
            MapReach = "--map-reach",
            Geoid = "--geoid",
            MeanHeight = "--mean-height",
            ChooseMeanHeight = "give the job's height, as in --mean-height 350m",
            ChooseFramesAsWritten = "use --frames as-written",
            OtherFormats = [BalInput.Description],
        };
}
