using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>
/// Places sensors by disk relaxation, then Levenberg-Marquardt, then attempts to undo folds. A larger network also
/// starts from a map of its shortest paths, which has no large folds, and the largest from that alone.
/// </summary>
internal static class RangeLocaliser
{
    // The relaxation is only a start. It ends at a gradient of this share of the usual range, and is shaken as much.
    private const double RelaxationShare = 0.01;
    private const int MaxRelaxationIterations = 5000;

    // Unfolding ends after some failures in a row. Each attempt solves the whole network, so a large one gets fewer.
    private const int PatienceTimesNodes = 2000;
    private const int MaxPatience = 6;
    private const int AttemptsPerPatience = 5;

    // In a smaller network the paths are a few links long, and show little of its shape.
    private const int MinNodesToMap = 80;

    // Each attempt costs dozens of factorisations, and a larger network folds somewhere in every one of them.
    private const int MaxNodesToUnfold = 1000;

    // A smaller gain is the same minimum, found more exactly.
    private const double MinRelativeGain = 1e-4;
    private const double MinGain = 0.01;

    // In usual ranges, and tried in turn: a small fold needs a low lift, and a large one a high one.
    private static readonly double[] LiftHeights = [0.5, 1.5, 2.5];

    // A bias can be far larger than the network, but not much larger than the shortest range. It is tried this far
    // below that, as shares of the spread of the ranges.
    private static readonly double[] BiasMargins = [0.1, 0.5];

    public static Placement Locate(RangeGraph graph, bool estimateBias, bool estimateScale, int threads = 1)
    {
        var fit = new RangeFit(graph, estimateBias, estimateScale, threads);
        var random = new SeededRandom(graph.Count);
        double[] biases = estimateBias ? LikelyBiases(graph) : [0];
        IEnumerable<Placement> mapped =
            graph.Count < MinNodesToMap ? [] : biases.Select(bias => FromMap(graph, fit, bias));
        if (graph.Count > MaxNodesToUnfold)
            return mapped.MinBy(start => start.Cost)!;
        IEnumerable<Placement> relaxed = biases.Select(bias => Relax(graph, bias, random));
        Placement best = relaxed.Concat(mapped).Select(fit.Settle).MinBy(start => start.Cost)!;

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

    private static Placement FromMap(RangeGraph graph, RangeFit fit, double bias)
    {
        double[] mapped = PathMap.Of(graph, bias);
        Placement rough = fit.Approach(new Placement(mapped, bias, Scale: 0));
        return Mirrors.Improve(graph, rough) ?? rough;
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
