using System.Numerics;
using Pilm.Networks.Reduction;
using static Pilm.Networks.Reduction.MeasuredLines;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Settles the standard deviations that depend on the length of a sight. A measured length comes first, because a
/// start may be metres off. Any other is taken from the starting values of a draft.
/// </summary>
internal sealed class SightWeights(Network network, PreparationOptions options)
{
    // In metres. Centring would leave a sight of no length with no weight at all.
    private const double MinSight = 1e-3;

    private readonly MeasuredLines _lines = new(network);
    private readonly SlopeReduction _slopes = new(network);

    private Network Draft => field ??= Preparer.Prepare(network.Copy(), options).Network;

    /// <summary>Before the network is prepared.</summary>
    public static void Settle(Network network, PendingSigma[] pending, PreparationOptions options)
    {
        if (pending.Length == 0)
            return;
        double[] sigmas = Array.ConvertAll(pending, new SightWeights(network, options).SigmaOf);
        foreach (var (waiting, sigma) in pending.Zip(sigmas))
            network.Observations[waiting.Observation].Sigma = sigma;
    }

    private double SigmaOf(PendingSigma pending)
    {
        Observation observation = network.Observations[pending.Observation];
        double sigma = pending.Accuracy.SigmaOf(observation, LengthsOf(observation, pending.Accuracy));
        if (double.IsFinite(sigma))
            return sigma;

        // Its points cannot be placed, so it is dropped with a warning of its own.
        if (!Draft.Observations[pending.Observation].IsInUse)
            return observation.Sigma;
        throw new InputException(
            $"{network.Where(observation)}: the sigma depends on the length of the line, and its points have no x "
                + "and y. Give the length in a column such as 'length (km)'."
        );
    }

    private SightLengths LengthsOf(in Observation sight, Accuracy accuracy)
    {
        bool isInSpace = sight.Kind.IsSightInSpace(network.Layout) || sight.Kind.VectorAxis is not null;
        double length =
            sight.Kind.IsDistance ? Math.Abs(sight.Value)
            : isInSpace ? InSpace(sight.From, sight.To)
            : Level(sight.From, sight.To);
        double first = Math.Max(MinSight, length);
        if (sight.PointCount < 3)
            return new SightLengths(first, isInSpace && accuracy.DependsOnSlope ? Level(sight.From, sight.To) : 0);
        double second = sight.Kind.IsAngular ? Math.Max(MinSight, Level(sight.From, sight.ThirdPoint)) : Along(sight);
        return new SightLengths(first, second);
    }

    private double Level(int from, int to) =>
        _slopes.LevelLength(_lines, from, to) ?? (Placed(to) - Placed(from)).Magnitude;

    private double InSpace(int from, int to)
    {
        if (ValueOf(from, to, Sort.Slope) is double slope)
            return Math.Abs(slope);
        int[] components = [.. _lines.FindVector(from, to).OfType<int>()];
        if (components.Length == network.CoordinateNames.Length)
            return Math.Sqrt(components.Sum(index => Math.Pow(network.Observations[index].Value, 2)));
        if (ValueOf(from, to, Sort.Horizontal) is double level and > 0 && RiseAlong(from, to, level) is double measured)
            return double.Hypot(level, measured);

        double rise = Draft.Points[to].Z - Draft.Points[from].Z;
        return double.Hypot(Level(from, to), double.IsNaN(rise) ? 0 : rise);
    }

    // From the start of an offset's line to its foot.
    private double Along(in Observation offset)
    {
        Complex line = Placed(offset.To) - Placed(offset.From);
        Complex toPoint = Placed(offset.ThirdPoint) - Placed(offset.From);
        return (toPoint * Complex.Conjugate(line)).Real / Math.Max(MinSight, line.Magnitude);
    }

    // From instrument to target.
    private double? RiseAlong(int from, int to, double level)
    {
        if (_lines.Find(from, to, Sort.VerticalAngle) is not int index)
            return null;
        Observation angle = network.Observations[index];
        return _slopes.Rise(level, angle).Metres + network.HeightOffsetOf(angle);
    }

    private double? ValueOf(int from, int to, Sort sort) =>
        _lines.Find(from, to, sort) is int index ? network.Observations[index].Value : null;

    private Complex Placed(int point) =>
        Draft.Points[point] is { HasPlane: true } started ? started.Position : network.Points[point].Position;
}
