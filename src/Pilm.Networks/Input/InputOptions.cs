namespace Pilm.Networks.Input;

/// <summary>What a text file cannot say about itself.</summary>
/// <param name="AngleUnit">Of angles written as plain numbers, and of their standard deviations.</param>
/// <param name="Encoding">Of files that are neither UTF-8 nor UTF-16.</param>
internal sealed record InputOptions(Unit AngleUnit = Unit.Degree, string? Encoding = null)
{
    public OptionWording Wording { get; init; } = OptionWording.Neutral;
}
