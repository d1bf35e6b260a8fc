namespace Pilm.Networks.Kinds;

/// <summary>
/// What observations say about where their points lie, in the few forms from which starting values are derived.
/// Horizontal angles turn from +x towards +y. Every list is in the order of the observations.
/// </summary>
internal sealed class ReducedObservations
{
    public ReducedObservations(Network network, IEnumerable<Observation> observations)
    {
        Layout = network.Layout;
        Axes = network.Axes;
        Observations = observations;
        foreach (Observation observation in observations)
        {
            observation.Kind.AddReduced(observation, this);
            Row++;
        }
    }

    /// <summary>While a kind adds to these, the place of its observation among all.</summary>
    public int Row { get; }

    /// <summary>Those that these were reduced from.</summary>
    public IEnumerable<Observation> Observations { get; }

    public Layout Layout { get; }

    public Axes Axes { get; }

    /// <summary>Of observed points, each as a vector from no point.</summary>
    public List<ReducedComponent> Coordinates { get; } = [];

    public List<ReducedTurn> Turns { get; } = [];

    public List<ReducedBearing> Bearings { get; } = [];

    public List<ReducedComponent> Components { get; } = [];

    /// <summary>Vertical angles and height differences.</summary>
    public List<Observation> Verticals { get; } = [];

    /// <summary>Observations whose value is a distance of their kind's <see cref="DistanceType"/>.</summary>
    public List<Observation> Distances { get; } = [];

    public List<ReducedOffset> Offsets { get; } = [];
}

/// <summary>What a turn starts or ends at: a target, or the zero of a direction set.</summary>
internal readonly record struct Aim(int Index, bool IsTarget)
{
    public static Aim Target(int point) => new(point, IsTarget: true);

    public static Aim ZeroOf(int set) => new(set, IsTarget: false);
}

/// <summary>The horizontal angle at a station from one aim to another.</summary>
internal readonly record struct ReducedTurn(int Station, Aim From, Aim To, double Angle, int Row = Observation.None);

internal readonly record struct ReducedBearing(int From, int To, double Bearing, int Row = Observation.None);

/// <summary>One coordinate of the vector between two points.</summary>
internal readonly record struct ReducedComponent(int From, int To, Axis Axis, double Value)
{
    /// <summary>The first reading of each component counts, and one that was not read is NaN.</summary>
    public static IEnumerable<(int From, int To, Coordinates Vector)> Join(IEnumerable<ReducedComponent> components) =>
        components.GroupBy(each => (each.From, each.To)).Select(line => (line.Key.From, line.Key.To, VectorOf(line)));

    private static Coordinates VectorOf(IEnumerable<ReducedComponent> line)
    {
        return new Coordinates(FirstOn(Axis.X), FirstOn(Axis.Y), FirstOn(Axis.Z));

        double FirstOn(Axis axis) =>
            line.Where(each => each.Axis == axis).Select(each => each.Value).FirstOrDefault(double.NaN);
    }
}

/// <summary>A point's distance from a line, positive towards −y of a line along +x.</summary>
internal readonly record struct ReducedOffset(int LineStart, int LineEnd, int Point, double Offset);
