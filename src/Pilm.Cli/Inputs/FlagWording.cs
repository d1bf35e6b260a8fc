using Pilm.Networks;

namespace Pilm.Cli.Inputs;

/// <summary>The tool's flags, for the messages of the libraries.</summary>
internal static class FlagWording
{
    public static OptionWording Instance { get; } =
        new(ChooseEncoding: "use --encoding", ChooseGon: "with --angles gon", ChooseSnooping: "try --snoop");
}
