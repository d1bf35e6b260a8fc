namespace Pilm.Networks.Statistics;

/// <summary>What the sigma ratio and the global test are made of.</summary>
/// <param name="Squares">A weighted sum of squared residuals, which is chi-square distributed if all is well.</param>
/// <param name="Degrees">Its degrees of freedom.</param>
internal readonly record struct Scatter(double Squares, int Degrees)
{
    /// <summary>The a posteriori over the a priori standard deviation. Null without redundancy.</summary>
    public double? SigmaRatio => Degrees > 0 && double.IsFinite(Squares) ? Math.Sqrt(Squares / Degrees) : null;
}
