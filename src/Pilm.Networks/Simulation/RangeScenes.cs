using Pilm.Sparse;

namespace Pilm.Networks.Simulation;

/// <summary>The scenes of the clique-tree paper and of the ring paper.</summary>
internal static class RangeScenes
{
    private const double Field = 80;

    /// <summary>The radio range that gives about the paper's 7 to 12 links a sensor in the plane.</summary>
    private static double UsualReach(int sensors, int dimensions) =>
        Math.Pow(
            (
                sensors <= 10 ? 7.4
                : sensors <= 30 ? 10
                : 14
            )
                / (sensors + Math.Pow(3, dimensions))
                / (
                    dimensions == 1 ? 2
                    : dimensions == 2 ? 2.5
                    : 2.2
                ),
            1.0 / dimensions
        );

    /// <summary>
    /// Sensors without starting values in the unit square, line or cube, among three anchors to a side. Sensors are
    /// drawn again until each hears enough others. The layout follows <paramref name="seed"/> and the noise <paramref name="trial"/>.
    /// </summary>
    public static Simulated Sensors(
        int count,
        long seed,
        int dimensions,
        double sigma,
        int readings,
        double? reach = null,
        long trial = 0
    )
    {
        var (random, noise) = (new SeededRandom(seed), new SeededRandom(~seed ^ (trial << 24)));
        double radius = reach ?? UsualReach(count, dimensions);
        int anchors = (int)Math.Pow(3, dimensions);
        double[] Anywhere() => [.. Enumerable.Range(0, dimensions).Select(_ => random.NextDouble())];
        double[][] places =
        [
            .. Enumerable
                .Range(0, anchors)
                .Select(a =>
                    Enumerable.Range(0, dimensions).Select(k => 0.1 + 0.4 * (a / (int)Math.Pow(3, k) % 3)).ToArray()
                ),
            .. Enumerable.Range(0, count).Select(_ => Anywhere()),
        ];

        List<(int A, int B)> links = Links(places, anchors, radius);
        for (int round = 0; round < 100; round++, links = Links(places, anchors, radius))
        {
            var heard = links.SelectMany(link => new[] { link.A, link.B }).CountBy(node => node).ToDictionary();
            int[] lonely =
            [
                .. Enumerable.Range(anchors, count).Where(node => heard.GetValueOrDefault(node) <= dimensions),
            ];
            if (lonely.Length == 0)
                break;
            foreach (int node in lonely)
                places[node] = Anywhere();
        }

        List<Observation> ranges =
        [
            .. links.SelectMany(link =>
                Enumerable
                    .Range(0, readings)
                    .Select(_ => new Observation(
                        Distance(places, link.A, link.B) + sigma * noise.NextGaussian(),
                        sigma,
                        link.A,
                        link.B,
                        -1,
                        0,
                        ObservationKind.Range
                    ))
            ),
        ];
        return Scene(places, anchors, "S", double.NaN, ranges);
    }

    /// <summary>
    /// Targets in a field of 80 m, ranged by agents on a circle round it; in space the agents stand at three heights. Each
    /// agent's error is a share of the range, with a variance drawn up to <paramref name="variance"/>. All targets start at the centre.
    /// </summary>
    public static Simulated Targets(int count, long seed, int dimensions, int agents, double variance)
    {
        var random = new SeededRandom(seed);
        double[][] targets =
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => Enumerable.Range(0, dimensions).Select(_ => Field * random.NextDouble()).ToArray()),
        ];
        double[][] places =
        [
            .. Enumerable
                .Range(0, agents)
                .Select(a =>
                    new[] { 1 + Math.Cos(Math.Tau * a / agents), 1 + Math.Sin(Math.Tau * a / agents), a % 3 }
                        .Take(dimensions)
                        .Select(share => share * Field / 2)
                        .ToArray()
                ),
            .. targets,
        ];

        List<Observation> ranges = [];
        for (int agent = 0; agent < agents; agent++)
        {
            double share = Math.Sqrt(variance * random.NextDouble());
            foreach (int target in Enumerable.Range(agents, count))
            {
                double length = Distance(places, agent, target);
                ranges.Add(
                    new Observation(
                        length * (1 + share * random.NextGaussian()),
                        Math.Max(1e-6, Math.Round(share * length, 6)),
                        agent,
                        target,
                        -1,
                        0,
                        ObservationKind.Range
                    )
                );
            }
        }
        return Scene(places, agents, "T", Field / 2, ranges);
    }

    private static double Distance(double[][] places, int a, int b) =>
        Networks.Sensors.RangeGraph.Distance(places[a], places[b]);

    private static List<(int A, int B)> Links(double[][] places, int anchors, double radius)
    {
        int[] byX = [.. Enumerable.Range(0, places.Length).OrderBy(node => places[node][0])];
        List<(int, int)> links = [];
        for (int i = 0; i < byX.Length; i++)
        {
            for (int j = i + 1; j < byX.Length && places[byX[j]][0] - places[byX[i]][0] <= radius; j++)
                if (Math.Max(byX[i], byX[j]) >= anchors && Distance(places, byX[i], byX[j]) <= radius)
                    links.Add((Math.Min(byX[i], byX[j]), Math.Max(byX[i], byX[j])));
        }
        links.Sort();
        return links;
    }

    private static Simulated Scene(double[][] places, int anchors, string name, double start, List<Observation> ranges)
    {
        Point[] truth = [.. places.Select((place, node) => PointAt(place, node < anchors ? Role.Fixed : Role.Free))];
        return Simulated.Of(
            places.Select((_, node) => node < anchors ? $"A{node + 1}" : $"{name}{node - anchors + 1}"),
            [
                .. truth.Select(
                    (point, node) => node < anchors ? point : PointAt([.. places[node].Select(_ => start)], Role.Free)
                ),
            ],
            ranges,
            places[0].Length switch
            {
                1 => Layout.X,
                2 => Layout.XY,
                _ => Layout.XYZ,
            },
            truth
        );

        static Point PointAt(double[] at, Role role) =>
            at switch
            {
                [var x] => new(double.NaN, double.NaN, x, 0, Role.Unused, role),
                [var x, var y] => new(x, y, double.NaN, 0, role, Role.Unused),
                _ => new(at[0], at[1], at[2], 0, role, role),
            };
    }
}
