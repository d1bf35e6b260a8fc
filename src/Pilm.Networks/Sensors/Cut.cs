namespace Pilm.Networks.Sensors;

/// <summary>The links that leave a group of nodes. It can be mirrored if that changes them little.</summary>
internal sealed class Cut(Mesh mesh, Coordinates[] positions, List<(int Inner, Neighbour Outer)> links)
{
    private const int Refits = 4;

    public int Count => links.Count;

    /// <summary>How many different nodes its poorer side has.</summary>
    public int EndCount =>
        Math.Min(links.DistinctBy(link => link.Inner).Count(), links.DistinctBy(link => link.Outer.Node).Count());

    public static Cut Around(Mesh mesh, Coordinates[] positions, IEnumerable<int> nodes, Predicate<int> isOutside) =>
        new(
            mesh,
            positions,
            [.. from node in nodes from other in mesh[node] where isOutside(other.Node) select (node, other)]
        );

    /// <summary>By how many sigmas a link changes if its first end is mirrored.</summary>
    public static double Stretch(in Mirror mirror, Coordinates inner, Coordinates outer, double sigma) =>
        Math.Abs(Space.Distance(mirror.Reflect(inner), outer) - Space.Distance(inner, outer)) / sigma;

    /// <summary>The cheapest mirror, and its cost less what so wide a group could make up by bending.</summary>
    public (Mirror Mirror, double Cost) BestMirror()
    {
        Coordinates[] ends =
        [
            .. links.Select(link => positions[link.Inner]),
            .. links.Select(link => positions[link.Outer.Node]),
        ];
        double[] ones = [.. links.Select(_ => 1.0)];
        double[] zeros = new double[Count];
        double[][] starts =
        [
            [.. zeros, .. ones],
            [.. ones, .. zeros],
            Hinges(),
        ];
        var (mirror, cost) = starts.Select(weights => Refit(ends, weights)).MinBy(found => found.Cost);

        // A beam's deflection under noise grows with the length to the power 1.5.
        double width = ends.Max(end => Space.Distance(end, mirror.Origin)) / mesh.UsualLength;
        return (mirror, cost / Math.Pow(Math.Max(1, width / 2), 3));
    }

    // The ends that most links share, on either side.
    private double[] Hinges()
    {
        int[] ends = [.. links.Select(link => link.Inner), .. links.Select(link => link.Outer.Node)];
        var counts = ends.CountBy(end => end).ToDictionary();
        return Array.ConvertAll(ends, end => Math.Pow(counts[end], 3));
    }

    // A link changes by the product of its ends' heights, so each end weighs as much as the other is high.
    private (Mirror Mirror, double Cost) Refit(Coordinates[] ends, double[] weights)
    {
        (Mirror Mirror, double Cost) best = (default, double.PositiveInfinity);
        for (int refit = 0; refit < Refits; refit++)
        {
            Mirror mirror = mesh.Space.MirrorThrough(ends, weights);
            double cost = 0;
            for (int i = 0; i < Count; i++)
            {
                var (inner, outer, sigma) = (ends[i], ends[Count + i], links[i].Outer.Sigma);
                cost += Math.Pow(Stretch(mirror, inner, outer, sigma), 2) / 2;
                double spread = sigma * (Space.Distance(inner, outer) + sigma);
                weights[i] = Math.Pow(double.Hypot(mirror.HeightOf(outer), sigma) / spread, 2);
                weights[Count + i] = Math.Pow(double.Hypot(mirror.HeightOf(inner), sigma) / spread, 2);
            }
            if (!(cost >= best.Cost))
                best = (mirror, cost);
        }
        return best;
    }
}
