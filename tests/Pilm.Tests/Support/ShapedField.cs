using Pilm.Networks;
using Pilm.Networks.Sensors;
using Pilm.Sparse;

namespace Pilm.Tests.Support;

/// <summary>Sensors in a field of 100 m with holes or bends, a few anchors, and noise of 2 % of the reach.</summary>
internal sealed class ShapedField
{
    public ShapedField(string shape, int nodes, int seed)
    {
        var random = new SeededRandom(1000L * seed + nodes + shape[0]);
        Dimensions = shape == "cube" ? 3 : 2;
        List<Coordinates> places = [];
        while (places.Count < nodes)
        {
            var place = new Coordinates(
                random.NextDouble(),
                random.NextDouble(),
                Dimensions == 3 ? random.NextDouble() : 0
            );
            if (!IsOutside(shape, place.X, place.Y))
                places.Add(100 * place);
        }

        (int A, int B, double Length)[] links = Nearest(places, nodes * (Dimensions == 3 ? 18 : 11) / 2);
        Reach = links[^1].Length;
        links = WellLinked(links, nodes);
        int[] kept = [.. links.SelectMany(link => (int[])[link.A, link.B]).Distinct().Order()];
        Truth = [.. kept.Select(node => places[node])];
        int anchors = Math.Max(Dimensions + 2, kept.Length / 40);
        double sigma = 0.02 * Reach;

        string Cells(Coordinates at) => Dimensions == 3 ? $"{at.X},{at.Y},{at.Z}" : $"{at.X},{at.Y}";
        string header = Dimensions == 3 ? "id,x,y,z,fixed\n" : "id,x,y,fixed\n";
        string[] rows =
        [
            .. kept.Select((node, at) => $"N{node},{Cells(places[node])},{(at < anchors ? "yes" : "")}\n"),
        ];
        PointsWithTrueStarts = header + string.Concat(rows);
        Points = header + string.Concat(rows[..anchors]) + string.Concat(kept[anchors..].Select(node => $"N{node}\n"));
        Observations =
            "kind,from,to,value,sigma\n"
            + string.Concat(
                links
                    .Where(link => link.B >= kept[anchors])
                    .Select(link =>
                        $"range,N{link.A},N{link.B},{Math.Abs(link.Length + sigma * random.NextGaussian())},{sigma}\n"
                    )
            );
    }

    public int Dimensions { get; }

    public double Reach { get; }

    public Coordinates[] Truth { get; }

    public string Points { get; }

    public string PointsWithTrueStarts { get; }

    public string Observations { get; }

    private static bool IsOutside(string shape, double x, double y) =>
        shape switch
        {
            "C" => x > 0.25 && Math.Abs(y - 0.5) < 0.25,
            "O" => Math.Max(Math.Abs(x - 0.5), Math.Abs(y - 0.5)) < 0.27,
            "S" => (x > 0.2 && Math.Abs(y - 0.7) < 0.1) || (x < 0.8 && Math.Abs(y - 0.3) < 0.1),
            _ => false,
        };

    private static (int A, int B, double Length)[] Nearest(List<Coordinates> places, int count) =>
        [
            .. Enumerable
                .Range(0, places.Count)
                .SelectMany(
                    b => Enumerable.Range(0, b),
                    (b, a) => (A: a, B: b, Length: Space.Distance(places[a], places[b]))
                )
                .OrderBy(link => link.Length)
                .Take(count),
        ];

    // The largest part in which every node has two links more than the dimensions.
    private (int A, int B, double Length)[] WellLinked((int A, int B, double Length)[] links, int nodes)
    {
        for (int before = 0; before != links.Length; )
        {
            before = links.Length;
            var degrees = links.SelectMany(link => (int[])[link.A, link.B]).CountBy(node => node).ToDictionary();
            links = Array.FindAll(links, link => Math.Min(degrees[link.A], degrees[link.B]) > Dimensions + 1);
        }
        var parts = new DisjointSets(nodes);
        foreach (var (a, b, _) in links)
            parts.Join(a, b);
        int largest = links.CountBy(link => parts.Find(link.A)).MaxBy(part => part.Value).Key;
        return Array.FindAll(links, link => parts.Find(link.A) == largest);
    }
}
