namespace Pilm.Networks;

/// <summary>How messages tell users to choose an option. Only the calling program knows its controls.</summary>
/// <param name="ChooseEncoding">Completes "If that is wrong, …".</param>
/// <param name="ChooseGon">Completes "angles are degrees, or gon …".</param>
/// <param name="ChooseSnooping">Completes "Look for blunders, or …".</param>
internal sealed record OptionWording(string ChooseEncoding, string ChooseGon, string ChooseSnooping)
{
    public static OptionWording Neutral { get; } =
        new("name the encoding", "if that unit is chosen", "try data snooping");
}
