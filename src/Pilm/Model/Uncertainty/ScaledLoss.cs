namespace Pilm.Model;

/// <summary>A loss with its scale, in standard deviations.</summary>
internal readonly record struct ScaledLoss(Loss Loss, double Scale)
{
    // Each keeps 95 % of the efficiency of least squares on normal errors.
    private const double HuberScale = 1.345;
    private const double CauchyScale = 2.385;
    private const double TukeyScale = 4.685;

    // Below this, log(1 + u) / u loses more digits than its series does.
    private const double CauchySeriesLimit = 1e-6;

    public static ScaledLoss Usual(Loss loss) =>
        new(
            loss,
            loss switch
            {
                Loss.None => 1,
                Loss.Huber => HuberScale,
                Loss.Cauchy => CauchyScale,
                Loss.Tukey => TukeyScale,
            }
        );

    /// <summary>At the given scale or the usual one. Null for no loss.</summary>
    public static ScaledLoss? Of(Loss loss, double? scale) =>
        loss == Loss.None ? null : new ScaledLoss(loss, scale ?? Usual(loss).Scale);

    public static ScaledLoss Read(BinaryReader reader)
    {
        var loss = (Loss)reader.ReadInt32();
        if (!Enum.IsDefined(loss))
            throw new InvalidDataException($"The loss {loss} is not known to this release.");
        return new ScaledLoss(loss, reader.ReadDouble());
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write((int)Loss);
        writer.Write(Scale);
    }

    /// <summary>The loss of a residual, divided by its square.</summary>
    public double RatioToSquare(double square)
    {
        double u = square / (Scale * Scale);
        if (u == 0)
            return 1;
        return Loss switch
        {
            Loss.None => 1,
            Loss.Huber => u > 1 ? (2 * Math.Sqrt(u) - 1) / u : 1,
            Loss.Cauchy => u < CauchySeriesLimit ? 1 - u / 2 : Math.Log(1 + u) / u,
            Loss.Tukey => u < 1 ? 1 - u + u * u / 3 : 1 / (3 * u),
        };
    }

    /// <summary>The weight under which least squares would pull as hard.</summary>
    public double Weight(double square)
    {
        double u = square / (Scale * Scale);
        return Loss switch
        {
            Loss.None => 1,
            Loss.Huber => u > 1 ? 1 / Math.Sqrt(u) : 1,
            Loss.Cauchy => 1 / (1 + u),
            Loss.Tukey => u < 1 ? (1 - u) * (1 - u) : 0,
        };
    }
}
