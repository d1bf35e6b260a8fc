using Pilm.Sparse;

namespace Pilm.Experiments.Simulation;

/// <summary>
/// Sensors in the unit line, square or cube, among a regular grid of anchors, and how far they hear.
/// </summary>
internal sealed class SensorField
{
    // The anchors stand at 0.1, 0.5 and 0.9 along each axis.
    private const int AnchorsPerSide = 3;
    private const double AnchorMargin = 0.1;
    private const double AnchorSpacing = 0.4;

    // A sensor that hears too few others is drawn again. With a very short reach that would never end.
    private const int MaxRedraws = 100;

    private readonly SeededRandom _random;
    private readonly int _dimensions;

    public SensorField(int sensors, long seed, int dimensions, double? reach)
    {
        _random = new SeededRandom(seed);
        _dimensions = dimensions;
        int anchors = (int)Math.Pow(AnchorsPerSide, dimensions);
        double[][] positions =
        [
            .. Enumerable.Range(0, anchors).Select(AnchorPosition),
            .. Enumerable.Range(0, sensors).Select(_ => RandomPosition()),
        ];
        Site = new SensorSite(new Deployment(positions, anchors, Side: 1), reach ?? UsualReach(sensors, anchors), seed);
        for (int round = 0; round < MaxRedraws; round++)
        {
            int[] lonely = LonelySensors();
            if (lonely.Length == 0)
                break;
            foreach (int node in lonely)
                positions[node] = RandomPosition();
        }
    }

    public SensorSite Site { get; }

    // The radio range that gives about the clique-tree paper's 7 to 12 links a sensor in the plane.
    private double UsualReach(int sensors, int anchors)
    {
        double nodesInReach = sensors switch
        {
            <= 10 => 7.4,
            <= 30 => 10,
            _ => 14,
        };

        // The volume of the unit ball, less what the field's edges cut off.
        double ballVolume = _dimensions switch
        {
            1 => 2,
            2 => 2.5,
            _ => 2.2,
        };
        return Math.Pow(nodesInReach / (sensors + anchors) / ballVolume, 1.0 / _dimensions);
    }

    private double[] AnchorPosition(int anchor)
    {
        var position = new double[_dimensions];
        for (int k = 0; k < _dimensions; k++)
        {
            position[k] = AnchorMargin + AnchorSpacing * (anchor % AnchorsPerSide);
            anchor /= AnchorsPerSide;
        }
        return position;
    }

    private double[] RandomPosition() => [.. Enumerable.Range(0, _dimensions).Select(_ => _random.NextDouble())];

    private int[] LonelySensors()
    {
        var (positions, anchors, _) = Site.Deployment;
        var heard = new int[positions.Length];
        foreach (var (a, b) in Site.Deployment.LinksWithin(Site.Reach))
        {
            heard[a]++;
            heard[b]++;
        }
        return [.. Enumerable.Range(0, heard.Length).Where(node => node >= anchors && heard[node] <= _dimensions)];
    }
}
