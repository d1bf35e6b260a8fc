using Pilm.Model.Derivatives;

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

    // And below this, a program's own loss is taken as straight, whatever its formula would lose.
    private const double OwnSeriesLimit = 1e-8;

    /// <summary>A program's own function, in place of <see cref="Loss"/>.</summary>
    public ILoss? Own { get; init; }

    /// <summary>Whether it adds no minima to those of least squares.</summary>
    public bool IsConvex => Own is null && Loss == Loss.Huber;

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
        if (Own is not null)
            throw new NotSupportedException(
                $"The loss {Own} is not one of the library's, so it cannot be sent to a cluster."
            );
        writer.Write((int)Loss);
        writer.Write(Scale);
    }

    /// <summary>The loss of a residual, divided by its square.</summary>
    public double RatioToSquare(double square)
    {
        double u = square / (Scale * Scale);
        if (Own is not null)
            return u < OwnSeriesLimit ? Weight(square / 2) : Own.Evaluate<Plain>(u).Value / u;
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
        if (Own is not null)
            return Own.Evaluate(Dual.Seed(u, lane: 0)).Derivatives[0];
        return Loss switch
        {
            Loss.None => 1,
            Loss.Huber => u > 1 ? 1 / Math.Sqrt(u) : 1,
            Loss.Cauchy => 1 / (1 + u),
            Loss.Tukey => u < 1 ? (1 - u) * (1 - u) : 0,
        };
    }
}
