namespace Pilm.Networks.Input;

/// <summary>What a text file cannot say about itself.</summary>
/// <param name="AngleUnit">Of angles written as plain numbers, and of their standard deviations.</param>
/// <param name="Encoding">Of files that are neither UTF-8 nor UTF-16.</param>
internal sealed record InputOptions(Unit AngleUnit = Unit.Degree, string? Encoding = null)
{
    public OptionWording Wording { get; init; } = OptionWording.Neutral;

    /// <summary>The most threads that read at once. The result does not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>What a thread takes at a time: some milliseconds of work, against microseconds to set it up.</summary>
    public int ChunkBytes { get; init; } = 1 << 20;
}
