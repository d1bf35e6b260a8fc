using Pilm.Networks;

namespace Pilm.Cli.Inputs;

/// <summary>The tool's flags, for the messages of the libraries.</summary>
internal static class FlagWording
{
    public static OptionWording Instance { get; } =
        new(
            ChooseEncoding: "use --encoding",
            ChooseGon: "with --angles gon",
            ChooseSnooping: "try --snoop",
            ChooseRefraction: "use --refraction 0.13",
            ChooseProjection: "give a CSV network in a map projection, with --projection",
            ChooseVscale: "use --vscale twice"
        )
        {
            Projection = "--projection",
            Geoid = "--geoid",
            OtherFormats = [BalInput.Description],
        };
}
