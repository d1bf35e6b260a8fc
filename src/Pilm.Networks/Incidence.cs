using Pilm.Sparse;

namespace Pilm.Networks;

/// <summary>The observations in use at each point of a network.</summary>
internal sealed class Incidence
{
    private readonly Observation[] _observations;
    private readonly IndexLists _atPoint;

    public Incidence(Network network)
    {
        _observations = network.Observations;
        var points = new Growable<int>(_observations.Length);
        var indices = new Growable<int>(_observations.Length);
        for (int index = 0; index < _observations.Length; index++)
        {
            ref readonly Observation observation = ref _observations[index];
            for (int slot = 0; observation.IsInUse && slot < observation.PointCount; slot++)
            {
                points.Add(observation.PointAt(slot));
                indices.Add(index);
            }
        }
        IndexLists positions = Indices.GroupByKey(points.Items, network.Points.Length);
        _atPoint = positions with { Items = Indices.Gather(indices.Finish(), positions.Items) };
    }

    public int[] ObservationsAt(int point) => _atPoint[point].ToArray();

    /// <summary>Each once, in the order of the input.</summary>
    public int[] ObservationsAt(IEnumerable<int> points) => [.. points.SelectMany(ObservationsAt).Distinct().Order()];

    /// <summary>The same, and the other readings of their direction sets.</summary>
    public int[] ObservationsWithSets(IEnumerable<int> points)
    {
        int[] direct = ObservationsAt(points);
        Observation[] readings = [.. direct.Select(index => _observations[index]).Where(o => o.Kind.HasSet)];
        HashSet<int> sets = [.. readings.Select(reading => reading.Set)];
        int[] atStations = ObservationsAt(readings.Select(reading => reading.From).Distinct());
        return [.. direct.Union(atStations.Where(index => sets.Contains(_observations[index].Set))).Order()];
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
}
