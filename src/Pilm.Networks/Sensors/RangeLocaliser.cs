using Pilm.Networks.Input;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Places points that only lengths reach: disk relaxation, then Levenberg-Marquardt, then attempts to undo folds.</summary>
internal static class RangeLocaliser
{
    private const int MostNamed = 200;

    /// <summary>Gives the network's unplaced points their starts, and names those that could as well be elsewhere.</summary>
    public static void Derive(Network network)
    {
        var graph = new RangeGraph(network);
        if (!graph.Sensors.Any())
            return;
        Placement best = Locate(graph, network.RangeBias is not null, network.RangeScale is not null);
        (network.RangeBias, network.RangeScale) = (
            network.RangeBias is null ? null : best.Bias,
            network.RangeScale is null ? null : best.Scale
        );

        // gama-local leaves out a point that has a mirror image; so does a file in its format.
        HashSet<int> ambiguous = [.. Ambiguity.Find(graph, best)];
        foreach (int node in graph.Sensors.Where(node => network.Gama is null || !ambiguous.Contains(node)))
        {
            ref Point point = ref network.Points[graph.Points[node]];
            Span<double> place = graph.At(best.Positions, node);
            if (graph.Dimensions > 1 && !point.HasPlane)
                (point.X, point.Y) = (place[0], place[1]);
            if (graph.Dimensions != 2 && !point.HasHeight)
                point.Z = place[^1];
        }
        if (network.Gama is not null)
            return;

        if (graph.IsAnchor.Count(isAnchor => isAnchor) <= graph.Dimensions)
            network.Warnings.Add("Too few points are known to tell the network from its mirror image.");
        if (ambiguous.Count == 0)
            return;
        string names = string.Join(
            ", ",
            ambiguous.Order().Take(MostNamed).Select(node => Findings.Quote(network.Ids[graph.Points[node]]))
        );
        network.Warnings.Add(
            $"These points cannot be located uniquely, as their ranges allow another position: {names}{(ambiguous.Count > MostNamed ? $" and {ambiguous.Count - MostNamed} more" : "")}."
        );
    }

    public static Placement Locate(RangeGraph graph, bool estimateBias, bool estimateScale)
    {
        var fit = new RangeFit(graph, estimateBias, estimateScale);
        var random = new SeededRandom(graph.Count);
        double shortest = graph.Links.Min(link => link.Length),
            longest = graph.Links.Max(link => link.Length);

        // A bias can be far larger than the network, but it cannot be much larger than the shortest range.
        double[] biases = estimateBias
            ? [shortest - 0.1 * (longest - shortest), shortest - (longest - shortest) / 2]
            : [0];
        Placement best = biases
            .Select(bias => fit.Settle(Relax(graph, bias, random)))
            .MinBy(placement => placement.Cost)!;
        int patience = Math.Clamp(2000 / graph.Count, 1, 6);
        for (int failures = 0, attempt = 0; failures < patience && attempt < 5 * patience; attempt++)
        {
            double reach = Robust.Median(graph.Links.Select(link => Math.Abs(link.Length - best.Bias)));
            Placement tried = fit.Unfold(best, reach * (0.5 + attempt % 3), random);
            tried = Mirrors.Improve(graph, tried) is { } flipped ? fit.Settle(flipped) : tried;
            failures = tried.Cost < (1 - 1e-4) * best.Cost - 0.01 ? 0 : failures + 1;
            if (tried.Cost < best.Cost)
                best = tried;
        }
        return Mirrors.Improve(graph, best) is { } last ? fit.Settle(last) : best;
    }

    // The relaxation leaves sensors on top of each other, all of them if there is no anchor; a shake parts them.
    private static Placement Relax(RangeGraph graph, double bias, SeededRandom random)
    {
        double reach = Robust.Median(graph.Links.Select(link => Math.Abs(link.Length - bias)));
        double[] relaxed = new FirstOrderMethods(graph).DiskRelaxation(0.01 * reach, 5000, bias).Positions;
        return new Placement(
            [
                .. relaxed.Select(
                    (value, i) =>
                        value + (graph.IsAnchor[i / graph.Dimensions] ? 0 : 0.01 * reach * random.NextGaussian())
                ),
            ],
            bias,
            0
        );
    }
}
