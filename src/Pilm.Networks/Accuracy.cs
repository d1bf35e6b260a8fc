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

    public bool GrowsWithLength => PerMetre != 0 || PerRootKilometre != 0;

    /// <summary>Whether the standard deviation of this kind depends on how far apart its points are.</summary>
    public bool NeedsLength(ObservationKind kind) =>
        GrowsWithLength || (Centring != 0 && kind.PointCount > 1 && (kind.IsAngular || kind.PointCount > 2));

    public double RoughSigma(in Observation observation) =>
        SigmaOf(observation, new SightLengths(UsualSight, UsualSight));

    public double SigmaOf(in Observation observation, SightLengths lengths)
    {
        double growth = PerMetre * lengths.First + PerRootKilometre * Math.Sqrt(lengths.First / Kilometre);
        if (Centring == 0)
            return Constant + growth;
        return double.Hypot(Constant + growth, Centring * Math.Sqrt(SquaredSlopes(observation, lengths)));
    }

    // The sum, over its points, of the square of how much the observation changes when that point moves.
    private static double SquaredSlopes(in Observation observation, SightLengths lengths) =>
        (observation.PointCount, observation.Kind.IsAngular) switch
        {
            (2, false) => 2,
            (2, true) => 2 / (lengths.First * lengths.First),
            (3, false) => OfOffset(lengths),
            (3, true) => OfAngle(observation.Value, lengths),
            _ => 1,
        };

    // The station's share goes with the distance between the targets, which the cosine rule gives.
    private static double OfAngle(double angle, SightLengths lengths)
    {
        var (back, fore) = lengths;
        return 2 / (back * back) + 2 / (fore * fore) - 2 * Math.Cos(angle) / (back * fore);
    }

    private static double OfOffset(SightLengths lengths)
    {
        double share = lengths.Second / lengths.First;
        return 1 + share * share + (1 - share) * (1 - share);
    }
}

/// <summary>In metres from an observation's station.</summary>
/// <param name="First">To its target.</param>
/// <param name="Second">To the third point of an angle, or along the line to the foot of an offset.</param>
internal readonly record struct SightLengths(double First, double Second = 0);

/// <summary>An observation whose standard deviation is rough until the length of its sight is known.</summary>
internal readonly record struct PendingSigma(int Observation, Accuracy Accuracy);
