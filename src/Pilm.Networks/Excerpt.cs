namespace Pilm.Networks;

/// <summary>Some of a network's observations and their points, as a network of its own without correlations.</summary>
internal sealed class Excerpt
{
    private readonly Dictionary<int, int> _pointNumbers = [];
    private readonly Dictionary<int, int> _setNumbers = [];

    /// <param name="whole">The network.</param>
    /// <param name="observations">The indices of those to take.</param>
    /// <param name="pointAt">Gives each of the whole network's points as the excerpt should have it.</param>
    public Excerpt(Network whole, IEnumerable<int> observations, Func<int, Point> pointAt)
    {
        Observation[] renumbered = Array.ConvertAll([.. observations], row => Renumbered(whole.Observations[row]));
        var ids = new IdTable();
        foreach (int point in Points)
            ids.Add(whole.Ids.Bytes(point));
        Network = whole.With(Array.ConvertAll([.. Points], pointAt.Invoke), renumbered);
        Network.Ids = ids;
        Network.SetCount = Sets.Count;
    }

    public Network Network { get; }

    /// <summary>The whole network's index for each point.</summary>
    public List<int> Points { get; } = [];

    /// <summary>The same for each direction set.</summary>
    public List<int> Sets { get; } = [];

    private static int Number(int original, Dictionary<int, int> numbers, List<int> originals)
    {
        if (numbers.TryAdd(original, originals.Count))
            originals.Add(original);
        return numbers[original];
    }

    private Observation Renumbered(Observation observation)
    {
        observation.From = Number(observation.From, _pointNumbers, Points);
        if (observation.PointCount > 1)
            observation.To = Number(observation.To, _pointNumbers, Points);
        if (observation.PointCount > 2)
            observation.ThirdPoint = Number(observation.ThirdPoint, _pointNumbers, Points);
        if (observation.Kind.HasSet)
            observation.Set = Number(observation.Set, _setNumbers, Sets);
        return observation;
    }
}
