using Pilm.Sparse;

namespace Pilm.Networks.Simulation;

/// <summary>
/// The cadastre of section 4 of the PILM paper: a quarter of the nodes of a square grid, observed until each point takes
/// part in six observations on average. The paper leaves open the spacing and how much likelier near neighbours are.
/// </summary>
internal static class Cadastre
{
    private const double Spacing = 10,
        FalseEasting = 500_000,
        FalseNorthing = 5_000_000;
    private const double LengthSigma = 0.01,
        AngleSigma = Angles.Degree,
        MapSigma = 1,
        ControlSigma = 0.01,
        ControlShare = 0.01;
    private const int ObservationsPerPoint = 6;

    // A neighbour's chance falls by a factor of e with every two grid steps.
    private const double DecaySteps = 2;
    private const int ReachSteps = 4;

    /// <param name="count">The number of points, at least 3.</param>
    /// <param name="seed">The same seed gives the same network.</param>
    /// <param name="noise">A factor on every standard deviation.</param>
    public static Simulated Generate(int count, long seed, double noise = 1)
    {
        var random = new SeededRandom(seed);
        int side = (int)Math.Ceiling(2 * Math.Sqrt(count));
        int[] nodes = Indices.Identity(side * side);
        random.Shuffle<int>(nodes);
        int[] pointAt = Indices.Inverse(nodes);
        Point[] truth =
        [
            .. nodes
                .Take(count)
                .Select(node => new Point(
                    FalseEasting + Spacing * (node % side),
                    FalseNorthing + Spacing * (node / side),
                    double.NaN,
                    0,
                    Role.Free,
                    Role.Unused
                )),
        ];

        List<Observation> observations = [];
        List<(int Point, double Chance)> near = [];
        for (
            long takingPart = 0;
            takingPart < (long)ObservationsPerPoint * count;
            takingPart += observations[^1].PointCount
        )
        {
            int from = random.Next(count);
            for (int reach = ReachSteps; FindNeighbours(nodes[from], reach) < 2; )
                reach *= 2;
            observations.Add(Observe(random, truth, from, Draw(random, near), Draw(random, near), noise));
        }

        var start = new Point[count];
        for (int p = 0; p < count; p++)
        {
            double sigma = noise * (random.NextDouble() < ControlShare ? ControlSigma : MapSigma);
            start[p] = truth[p] with
            {
                X = truth[p].X + sigma * random.NextGaussian(),
                Y = truth[p].Y + sigma * random.NextGaussian(),
            };
            observations.Add(new Observation(start[p].X, sigma, p, -1, -1, 0, ObservationKind.X));
            observations.Add(new Observation(start[p].Y, sigma, p, -1, -1, 0, ObservationKind.Y));
        }
        return Simulated.Of(Enumerable.Range(1, count).Select(p => $"P{p}"), start, observations, Layout.XY, truth);

        int FindNeighbours(int node, int reach)
        {
            near.Clear();
            var (row, column) = Math.DivRem(node, side);
            for (int y = Math.Max(0, row - reach); y <= Math.Min(side - 1, row + reach); y++)
            {
                for (int x = Math.Max(0, column - reach); x <= Math.Min(side - 1, column + reach); x++)
                    if (pointAt[y * side + x] < count && y * side + x != node)
                        near.Add((pointAt[y * side + x], Math.Exp(-double.Hypot(x - column, y - row) / DecaySteps)));
            }
            return near.Count;
        }
    }

    private static int Draw(SeededRandom random, List<(int Point, double Chance)> near)
    {
        double rest = random.NextDouble() * near.Sum(neighbour => neighbour.Chance);
        int index = 0;
        while (index < near.Count - 1 && (rest -= near[index].Chance) > 0)
            index++;
        int point = near[index].Point;
        near.RemoveAt(index);
        return point;
    }

    private static Observation Observe(SeededRandom random, Point[] truth, int from, int to, int third, double noise)
    {
        double ux = truth[to].X - truth[from].X,
            uy = truth[to].Y - truth[from].Y,
            vx = truth[third].X - truth[from].X,
            vy = truth[third].Y - truth[from].Y;
        double length = double.Hypot(ux, uy),
            right = vx * uy - vy * ux,
            error = noise * random.NextGaussian();
        return random.Next(3) switch
        {
            0 => new Observation(
                Math.Abs(length + LengthSigma * error),
                noise * LengthSigma,
                from,
                to,
                -1,
                0,
                ObservationKind.Distance
            ),
            1 => new Observation(
                right / length + LengthSigma * error,
                noise * LengthSigma,
                from,
                to,
                third,
                0,
                ObservationKind.Offset
            ),
            _ => new Observation(
                Angles.Positive(Math.Atan2(right, ux * vx + uy * vy) + AngleSigma * error),
                noise * AngleSigma,
                from,
                to,
                third,
                0,
                ObservationKind.Angle,
                Unit.Degree
            ),
        };
    }
}
