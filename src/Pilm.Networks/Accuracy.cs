using Pilm.Networks.Kinds;

namespace Pilm.Networks;

/// <summary>A standard deviation as a data sheet gives it. Its three parts add up; centring adds in squares.</summary>
/// <param name="Constant">In metres or radians.</param>
/// <param name="PerMetre">For each metre of the sight: 2 ppm is 2e-6.</param>
/// <param name="PerRootKilometre">In metres, for the square root of a line's length in kilometres.</param>
internal sealed record Accuracy(double Constant, double PerMetre = 0, double PerRootKilometre = 0)
{
    private const double Kilometre = 1000;

    // In metres. It stands in until a sight's length is known, and only serves to derive starting values.
    private const double UsualSight = 100;

    /// <summary>In metres along any one axis, and independent at each point of an observation.</summary>
    public double Centring { get; init; }

    /// <summary>At the targets, if it differs from that at the station.</summary>
    public double? TargetCentring { get; init; }

    /// <summary>Of the heights of instrument and target, if it differs.</summary>
    public double? VerticalCentring { get; init; }

    /// <summary>Whether the constant and what grows with the length add in squares too.</summary>
    public bool AddsInSquares { get; init; }

    /// <summary>Whether a sight's share of the centring depends on how steep it is.</summary>
    public bool DependsOnSlope => LevelVariance != UprightVariance;

    public bool GrowsWithLength => PerMetre != 0 || PerRootKilometre != 0;

    // Of one end against the other.
    private double LevelVariance => Centring * Centring + TargetVariance;

    private double TargetVariance => (TargetCentring ?? Centring) * (TargetCentring ?? Centring);

    private double UprightVariance => 2 * (VerticalCentring ?? Centring) * (VerticalCentring ?? Centring);

    private bool IsCentred => LevelVariance + UprightVariance > 0;

    /// <summary>Whether the standard deviation of this kind depends on how far apart its points are.</summary>
    public bool NeedsLength(ObservationKind kind) =>
        GrowsWithLength
        || (IsCentred && kind.PointCount > 1 && (kind.IsAngular || kind.PointCount > 2))
        || (DependsOnSlope && kind == ObservationKind.SlopeDistance);

    public double RoughSigma(in Observation observation) =>
        SigmaOf(observation, new SightLengths(UsualSight, UsualSight));

    public double SigmaOf(in Observation observation, SightLengths lengths)
    {
        double growth = PerMetre * lengths.First + PerRootKilometre * Math.Sqrt(lengths.First / Kilometre);
        double own = AddsInSquares ? double.Hypot(Constant, growth) : Constant + growth;
        return IsCentred ? double.Hypot(own, Math.Sqrt(VarianceOfCentring(observation, lengths))) : own;
    }

    // The sum, over its points, of the square of how much the observation changes when that point moves.
    private double VarianceOfCentring(in Observation observation, SightLengths lengths)
    {
        ObservationKind kind = observation.Kind;
        double squaredLength = lengths.First * lengths.First;
        double squaredSine = DependsOnSlope ? Math.Min(1, lengths.Second * lengths.Second / squaredLength) : 1;
        return (kind.PointCount, kind.IsAngular) switch
        {
            (2, false) when kind == ObservationKind.Dh => UprightVariance,
            (2, false) when kind == ObservationKind.SlopeDistance => double.Lerp(
                UprightVariance,
                LevelVariance,
                squaredSine
            ),
            (2, false) => LevelVariance,
            (2, true) when kind is IVerticalAngle => double.Lerp(LevelVariance, UprightVariance, squaredSine)
                / squaredLength,
            (2, true) => LevelVariance / squaredLength,
            (3, false) => Centring * Centring * OfOffset(lengths),
            (3, true) => OfAngle(observation.Value, lengths),
            _ => Centring * Centring,
        };
    }

    // The station's share goes with the distance between the targets, which the cosine rule gives.
    private double OfAngle(double angle, SightLengths lengths)
    {
        var (back, fore) = lengths;
        double ofSights = LevelVariance / (back * back) + LevelVariance / (fore * fore);
        return Math.Max(0, ofSights - 2 * Centring * Centring * Math.Cos(angle) / (back * fore));
    }

    private static double OfOffset(SightLengths lengths)
    {
        double share = lengths.Second / lengths.First;
        return 1 + share * share + (1 - share) * (1 - share);
    }
}

/// <summary>In metres from an observation's station.</summary>
/// <param name="First">To its target.</param>
/// <param name="Second">
/// To the third point of an angle, along the line to the foot of an offset, or the horizontal part of a sloping sight.
/// </param>
internal readonly record struct SightLengths(double First, double Second = 0);

/// <summary>An observation whose standard deviation is rough until the length of its sight is known.</summary>
internal readonly record struct PendingSigma(int Observation, Accuracy Accuracy);
