using Pilm.Networks;
using Pilm.Networks.Sensors;
using Pilm.Sparse;

namespace Pilm.Experiments.Simulation;

/// <summary>The scenes of the clique-tree paper and of the ring paper.</summary>
internal static class RangeScenes
{
    /// <summary>The side of the ring paper's field, in metres.</summary>
    public const double TargetField = 80;

    // Keeps the trial's number clear of the bits in which seeds differ.
    private const int TrialShift = 24;

    // Standard deviations are rounded as the files round values, but never to zero.
    private const int SigmaDecimals = 6;
    private const double MinSigma = 1e-6;

    // Agents in one plane could not tell above from below.
    private const int AgentLevels = 3;

    /// <summary>Sensors without starting values in a <see cref="SensorField"/>.</summary>
    public static Simulated Sensors(
        int count,
        long seed,
        int dimensions,
        double sigma,
        int readings,
        double? reach = null
    ) => Sensors(new SensorField(count, seed, dimensions, reach).Site, sigma, readings, trial: 0);

    /// <summary>The same on a given site, with the noise of this trial.</summary>
    public static Simulated Sensors(SensorSite site, double sigma, int readings, long trial)
    {
        var (positions, anchors, _) = site.Deployment;
        var noise = new SeededRandom(~site.Seed ^ (trial << TrialShift));
        List<Observation> ranges = [];
        foreach (var (a, b) in site.Deployment.LinksWithin(site.Reach))
        {
            double length = RangeGraph.Distance(positions[a], positions[b]);
            for (int reading = 0; reading < readings; reading++)
                ranges.Add(new Observation(ObservationKind.Range, length + sigma * noise.NextGaussian(), sigma, a, b));
        }
        return Scene(positions, anchors, "S", start: Array.ConvertAll(positions[0], _ => double.NaN), ranges);
    }

    /// <summary>
    /// Targets in a square field, ranged by agents on a circle within it. Each agent's error is a share of the range,
    /// with a variance drawn up to <paramref name="variance"/>. All targets start at the centre.
    /// </summary>
    public static Simulated Targets(int count, long seed, int dimensions, int agents, double variance)
    {
        var random = new SeededRandom(seed);
        double[][] positions =
        [
            .. Enumerable.Range(0, agents).Select(agent => AgentPosition(agent, agents)[..dimensions]),
            .. Enumerable.Range(0, count).Select(_ => RandomPosition()),
        ];
        double[] centre = [.. Enumerable.Repeat(TargetField / 2, dimensions)];
        return Scene(positions, agents, "T", centre, RangesToTargets(positions, agents, variance, random));

        double[] RandomPosition() =>
            [.. Enumerable.Range(0, dimensions).Select(_ => TargetField * random.NextDouble())];
    }

    /// <summary>The same where the anchors are the agents, and the targets start at their centre.</summary>
    public static Simulated Targets(Deployment deployment, long seed, double variance)
    {
        var (positions, agents, _) = deployment;
        double[] centre = [.. positions[0].Select((_, axis) => positions[..agents].Average(agent => agent[axis]))];
        List<Observation> ranges = RangesToTargets(positions, agents, variance, new SeededRandom(seed));
        return Scene(positions, agents, "T", centre, ranges);
    }

    private static List<Observation> RangesToTargets(
        double[][] positions,
        int agents,
        double variance,
        SeededRandom random
    )
    {
        List<Observation> ranges = [];
        for (int agent = 0; agent < agents; agent++)
        {
            double relativeSigma = Math.Sqrt(variance * random.NextDouble());
            for (int target = agents; target < positions.Length; target++)
            {
                double length = RangeGraph.Distance(positions[agent], positions[target]);
                double measured = length * (1 + relativeSigma * random.NextGaussian());
                double sigma = Math.Max(MinSigma, Math.Round(relativeSigma * length, SigmaDecimals));
                ranges.Add(new Observation(ObservationKind.Range, measured, sigma, agent, target));
            }
        }
        return ranges;
    }

    private static double[] AgentPosition(int agent, int agents)
    {
        double angle = Math.Tau * agent / agents;
        double[] inRadii = [1 + Math.Cos(angle), 1 + Math.Sin(angle), agent % AgentLevels];
        return Array.ConvertAll(inRadii, coordinate => coordinate * TargetField / 2);
    }

    // The anchors come first. All other nodes start at one place.
    private static Simulated Scene(
        double[][] positions,
        int anchors,
        string prefix,
        double[] start,
        List<Observation> ranges
    )
    {
        Point unknown = PointAt(start, Role.Free);
        Point[] truth = [.. positions.Select((at, node) => PointAt(at, node < anchors ? Role.Fixed : Role.Free))];
        Point[] points = [.. truth.Select((point, node) => node < anchors ? point : unknown)];
        IEnumerable<string> ids = positions.Select(
            (_, node) => node < anchors ? $"A{node + 1}" : $"{prefix}{node - anchors + 1}"
        );
        Layout layout = positions[0].Length switch
        {
            1 => Layout.X,
            2 => Layout.XY,
            _ => Layout.XYZ,
        };
        return Simulated.Of(ids, points, ranges, layout, truth);
    }

    private static Point PointAt(double[] position, Role role) =>
        position switch
        {
            [double x] => new Point(double.NaN, double.NaN, x, 0, Role.Unused, role),
            [double x, double y] => new Point(x, y, double.NaN, 0, role, Role.Unused),
            _ => new Point(position[0], position[1], position[2], 0, role, role),
        };
}
