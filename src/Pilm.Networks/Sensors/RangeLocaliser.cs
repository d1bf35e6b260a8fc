using Pilm.Continuation;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Places sensors: stitches patches, draws them onto the anchors, and tries all that could flip.</summary>
internal static class RangeLocaliser
{
    // Where a field narrows, one layout in five is twisted, and other patches twist it elsewhere.
    private const int MaxLayouts = 8;
    private const int LayoutsOfRegion = 4;

    // So many times as many are tried while the best misfits by more than this many of chi-square's own sigmas.
    private const int EffortOnMisfit = 3;
    private const double MisfitSigmas = 2;

    // A bias can be far larger than the network, but not much larger than the shortest range. It is tried this far
    // below that, as shares of the spread of the ranges.
    private static readonly double[] BiasMargins = [0.1, 0.5];

    public static Placement Locate(
        RangeGraph graph,
        bool estimateBias,
        bool estimateScale,
        int threads = 1,
        CancellationToken cancellation = default
    )
    {
        graph = RepeatedRanges.Merged(graph);
        double[] biases = estimateBias ? LikelyBiases(graph) : [0];
        Mesh[] meshes = Array.ConvertAll(biases, bias => new Mesh(graph, bias, scale: 0));
        int redundancy = Math.Max(1, graph.Links.Length - graph.Dimensions * graph.Sensors.Count());
        double soundCost = (redundancy + MisfitSigmas * Math.Sqrt(2.0 * redundancy)) / 2;

        // Several layouts share the threads among them; a single one takes all.
        var budget = Budget.Of(graph.Links.Length, cancellation.ThrowIfCancellationRequested);
        int count = budget.TriesOn(graph.Links.Length, 1, MaxLayouts);
        int countOnMisfit = budget.TriesOn(graph.Links.Length / EffortOnMisfit, 1, MaxLayouts * EffortOnMisfit);
        var fit = new RangeFit(graph, estimateBias, estimateScale, Math.Max(1, threads / count), budget);
        List<Unfolding> layouts = [.. Threads.Map(count, threads, LayOut)];
        while (layouts.Count < countOnMisfit && layouts.Min(each => each.Best.Cost) > soundCost)
            layouts.Add(LayOut(layouts.Count));

        Unfolding best = layouts.MinBy(layout => layout.Best.Cost)!;
        best.Redraw(region => BestLayoutOf(region, threads, budget));
        best.CompareWith(layouts.Where(layout => layout != best).Select(layout => layout.Best));
        return best.Best with { SecondPlaces = best.SecondPlaces() };

        Unfolding LayOut(int attempt)
        {
            Placement start = meshes.Select(mesh => Start(mesh, fit, attempt)).MinBy(each => each.Cost)!;
            Mesh corrected = start is { Bias: 0, Scale: 0 } ? meshes[0] : new Mesh(graph, start.Bias, start.Scale);
            return new Unfolding(corrected, fit, start);
        }
    }

    private static Placement BestLayoutOf(RangeGraph region, int threads, Budget budget)
    {
        var fit = new RangeFit(region, estimateBias: false, estimateScale: false, threads: 1, budget);
        var mesh = new Mesh(region, bias: 0, scale: 0);
        return Threads.Map(LayoutsOfRegion, threads, LayOut).Select(layout => layout.Best).MinBy(best => best.Cost)!;

        Unfolding LayOut(int attempt) => new(mesh, fit, Start(mesh, fit, attempt + 1));
    }

    private static double[] LikelyBiases(RangeGraph graph)
    {
        double shortest = graph.Links.Min(link => link.Length);
        double longest = graph.Links.Max(link => link.Length);
        return Array.ConvertAll(BiasMargins, margin => shortest - margin * (longest - shortest));
    }

    private static Placement Start(Mesh mesh, RangeFit fit, int attempt)
    {
        Coordinates[] positions = [.. mesh.Given];
        foreach (List<int> sensors in mesh.PartsAmong(node => !mesh.IsAnchor[node]))
        {
            var stitching = new Stitching(mesh, sensors, fit, attempt);
            PlaceOnAnchors(mesh, stitching.Nodes, stitching.LayOut(), positions);
        }
        var layout = new Placement(mesh.Space.Pack(positions), mesh.Bias, Scale: 0);
        return fit.Settle(fit.DrawOntoAnchors(layout, mesh.UsualLength));
    }

    // The anchors too stay where the layout has them, so that nothing is torn before it has taken its true shape.
    private static void PlaceOnAnchors(Mesh mesh, int[] nodes, Coordinates[] layout, Coordinates[] positions)
    {
        int[] anchors = [.. Enumerable.Range(0, nodes.Length).Where(at => mesh.IsAnchor[nodes[at]])];
        Coordinates[] given = Indices.Gather(mesh.Given, Indices.Gather(nodes, anchors));
        Coordinates[] placed = anchors is []
            ? layout
            : mesh.Space.Moved(layout, Indices.Gather(layout, anchors), given);
        foreach (var (node, position) in nodes.Zip(placed))
            positions[node] = position;
    }
}
