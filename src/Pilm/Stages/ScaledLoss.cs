namespace Pilm.Stages;

/// <summary>A loss with its scale, in standard deviations.</summary>
internal readonly record struct ScaledLoss(Loss Loss, double Scale)
{
    /// <summary>At the scale that keeps 95 % of the efficiency of least squares on normal errors.</summary>
    public static ScaledLoss Usual(Loss loss) =>
        new(
            loss,
            loss switch
            {
                Loss.Huber => 1.345,
                Loss.Cauchy => 2.385,
                _ => 4.685,
            }
        );

    /// <summary>The loss of a residual as a share of its square.</summary>
    public double Share(double square) =>
        (square / (Scale * Scale)) switch
        {
            0 => 1,
            var u => Loss switch
            {
                Loss.Huber when u > 1 => (2 * Math.Sqrt(u) - 1) / u,
                Loss.Cauchy => u < 1e-6 ? 1 - u / 2 : Math.Log(1 + u) / u,
                Loss.Tukey => u < 1 ? 1 - u + u * u / 3 : 1 / (3 * u),
                _ => 1,
            },
        };

    /// <summary>The weight under which least squares would pull as hard.</summary>
    public double Weight(double square) =>
        (square / (Scale * Scale)) switch
        {
            var u when Loss == Loss.Huber && u > 1 => 1 / Math.Sqrt(u),
            var u when Loss == Loss.Cauchy => 1 / (1 + u),
            var u when Loss == Loss.Tukey => u < 1 ? (1 - u) * (1 - u) : 0,
            _ => 1,
        };
}
