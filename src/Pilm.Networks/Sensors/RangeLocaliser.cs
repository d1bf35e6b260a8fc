using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Places sensors by disk relaxation, then Levenberg-Marquardt, then attempts to undo folds.</summary>
internal static class RangeLocaliser
{
    // The relaxation is only a start. It ends at a gradient of this share of the usual range, and is shaken as much.
    private const double RelaxationShare = 0.01;
    private const int MaxRelaxationIterations = 5000;

    // Unfolding ends after some failures in a row. Each attempt solves the whole network, so a large one gets fewer.
    private const int PatienceTimesNodes = 2000;
    private const int MaxPatience = 6;
    private const int AttemptsPerPatience = 5;

    // A smaller gain is the same minimum, found more exactly.
    private const double MinRelativeGain = 1e-4;
    private const double MinGain = 0.01;

    // In usual ranges, and tried in turn: a small fold needs a low lift, and a large one a high one.
    private static readonly double[] LiftHeights = [0.5, 1.5, 2.5];

    // A bias can be far larger than the network, but not much larger than the shortest range. It is tried this far
    // below that, as shares of the spread of the ranges.
    private static readonly double[] BiasMargins = [0.1, 0.5];

    public static Placement Locate(RangeGraph graph, bool estimateBias, bool estimateScale)
    {
        var fit = new RangeFit(graph, estimateBias, estimateScale);
        var random = new SeededRandom(graph.Count);
        double[] biases = estimateBias ? LikelyBiases(graph) : [0];
        Placement best = biases.Select(bias => fit.Settle(Relax(graph, bias, random))).MinBy(start => start.Cost)!;

        int patience = Math.Clamp(PatienceTimesNodes / graph.Count, 1, MaxPatience);
        int failures = 0;
        for (int attempt = 0; failures < patience && attempt < AttemptsPerPatience * patience; attempt++)
        {
            double height = UsualRange(graph, best.Bias) * LiftHeights[attempt % LiftHeights.Length];
            Placement tried = WithBetterMirrors(graph, fit, fit.Unfold(best, height, random));
            bool isNewMinimum = tried.Cost < (1 - MinRelativeGain) * best.Cost - MinGain;
            failures = isNewMinimum ? 0 : failures + 1;
            if (tried.Cost < best.Cost)
                best = tried;
        }
        return WithBetterMirrors(graph, fit, best);
    }

    private static double[] LikelyBiases(RangeGraph graph)
    {
        double shortest = graph.Links.Min(link => link.Length);
        double longest = graph.Links.Max(link => link.Length);
        return Array.ConvertAll(BiasMargins, margin => shortest - margin * (longest - shortest));
    }

    private static double UsualRange(RangeGraph graph, double bias) =>
        Robust.Median(graph.Links.Select(link => Math.Abs(link.Length - bias)));

    private static Placement WithBetterMirrors(RangeGraph graph, RangeFit fit, Placement placement) =>
        Mirrors.Improve(graph, placement) is { } flipped ? fit.Settle(flipped) : placement;

    // The relaxation leaves sensors on top of each other, all of them if there is no anchor; a shake parts them.
    private static Placement Relax(RangeGraph graph, double bias, SeededRandom random)
    {
        double small = RelaxationShare * UsualRange(graph, bias);
        double[] positions = new FirstOrderMethods(graph)
            .DiskRelaxation(small, MaxRelaxationIterations, bias)
            .Positions;
        foreach (int sensor in graph.Sensors)
        {
            foreach (ref double coordinate in graph.At(positions, sensor))
                coordinate += small * random.NextGaussian();
        }
        return new Placement(positions, bias, Scale: 0);
    }
}
