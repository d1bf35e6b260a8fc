using Pilm.Sparse;

namespace Pilm.Networks;

/// <summary>The observations in use at each point of a network.</summary>
internal sealed class Incidence(Network network)
{
    // A larger set would swamp a small excerpt, which gets only enough of its readings to orient it.
    private const int MaxReadingsOfSet = 200;
    private const int OrientingReadings = 20;

    private readonly Observation[] _observations = network.Observations;
    private readonly IndexLists _atPoint = ByPoint(network.Observations, network.Points.Length);

    // Those to targets with a start come first.
    private ILookup<int, int> ReadingsOfSet =>
        field ??= network
            .RowsInUse(o => o.Kind.HasSet)
            .OrderBy(index => network.Points[_observations[index].To].LacksStart)
            .ToLookup(index => _observations[index].Set);

    public int CountAt(int point) => _atPoint[point].Length;

    /// <summary>Whether <see cref="ObservationsWithSets"/> leaves out some of its readings.</summary>
    public bool IsLarge(int set) => ReadingsOfSet[set].Count() > MaxReadingsOfSet;

    public int[] ObservationsAt(int point) => _atPoint[point].ToArray();

    /// <summary>Each once, in the order of the input.</summary>
    public int[] ObservationsAt(IEnumerable<int> points) => [.. points.SelectMany(ObservationsAt).Distinct().Order()];

    /// <summary>The same, and the other readings of their direction sets, or some where there are many.</summary>
    public int[] ObservationsWithSets(IEnumerable<int> points)
    {
        int[] direct = ObservationsAt(points);
        IEnumerable<int> sets = direct.Select(index => _observations[index].Set).Where(set => set != Observation.None);
        return [.. direct.Union(sets.Distinct().SelectMany(ReadingsTaken)).Order()];

        IEnumerable<int> ReadingsTaken(int set) =>
            IsLarge(set) ? ReadingsOfSet[set].Take(OrientingReadings) : ReadingsOfSet[set];
    }

    /// <summary>The seeds, and then all that observations lead to from them, breadth first.</summary>
    /// <param name="seeds">Where to begin.</param>
    /// <param name="isOpen">Which points may be reached. By default all.</param>
    public IEnumerable<int> PointsAround(IEnumerable<int> seeds, Predicate<int>? isOpen = null)
    {
        var open = new Queue<int>(seeds.Distinct());
        HashSet<int> reached = [.. open];
        while (open.TryDequeue(out int point))
        {
            yield return point;
            foreach (int next in ObservationsAt(point).SelectMany(index => _observations[index].Points))
            {
                if (isOpen?.Invoke(next) != false && reached.Add(next))
                    open.Enqueue(next);
            }
        }
    }

    private static IndexLists ByPoint(Observation[] observations, int pointCount)
    {
        var points = new Growable<int>(observations.Length);
        var indices = new Growable<int>(observations.Length);
        for (int index = 0; index < observations.Length; index++)
        {
            ref readonly Observation observation = ref observations[index];
            for (int slot = 0; observation.IsInUse && slot < observation.PointCount; slot++)
            {
                points.Add(observation.PointAt(slot));
                indices.Add(index);
            }
        }
        IndexLists positions = Indices.GroupByKey(points.Items, pointCount);
        return positions with { Items = Indices.Gather(indices.Finish(), positions.Items) };
    }
}
