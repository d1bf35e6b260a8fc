namespace Pilm.Networks.Input;

/// <summary>What a CSV file cannot say about itself.</summary>
/// <param name="AngleUnit">Of angles written as plain numbers, and of their standard deviations.</param>
/// <param name="Encoding">Of files that are neither UTF-8 nor UTF-16.</param>
internal sealed record InputOptions(Unit AngleUnit = Unit.Degree, string? Encoding = null);

/// <summary>The largest input that is read. Each is far beyond real use, and is checked before memory is spent on it.</summary>
internal static class Limits
{
    public const long FileBytes = 2_000_000_000;
    public const int LineBytes = 65_536;
    public const int IdBytes = 1_000;
    public const int LinesAboveHeader = 100;
    public const int CorrelatedObservations = 3_000;

    /// <summary>Of any number. Squares and products of such numbers stay finite.</summary>
    public const double Magnitude = 1e15;

    public const double SmallestSigma = 1e-15;
}
