namespace Pilm.Continuation;

/// <summary>A few variables that may be caught in a poor local minimum.</summary>
/// <param name="Variables">They are free, and no other spot has any of them.</param>
/// <param name="Starts">Other values to start them from, each with the variables end to end.</param>
internal sealed record Spot(int[] Variables, double[][] Starts)
{
    /// <summary>
    /// When minima are compared, no residual counts for more than this. With a finite one, fewer outliers win over
    /// smaller ones.
    /// </summary>
    public double ResidualCap { get; init; } = double.PositiveInfinity;
}
