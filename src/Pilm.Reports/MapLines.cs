using System.Runtime.CompilerServices;
using Pilm.Networks;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>Distinct lines between shown points, sorted by their lower end and then by their higher.</summary>
/// <param name="Starts">The lower end of each.</param>
/// <param name="Lengths">The higher end less the lower.</param>
internal sealed record MapLines(int[] Starts, int[] Lengths)
{
    public static MapLines None { get; } = new([], []);

    public int Count => Starts.Length;

    /// <summary>Any kind is drawn from its station to each of its other points, or as a dot if it has none.</summary>
    public static MapLines OfAll(Observation[] observations, MapPoints points)
    {
        var ends = new Ends(points, observations.Length);
        foreach (Observation observation in observations)
        {
            if (observation.PointCount == 1)
                ends.Add(observation.From, observation.From);
            ends.AddSights(observation);
        }
        return ends.Sort();
    }

    /// <summary>Without the dots, and without the observations that were dropped.</summary>
    [MethodImpl(Hot)]
    public static MapLines OfSightsInUse(Observation[] observations, MapPoints points)
    {
        int sightCount = 0;
        foreach (ref readonly Observation observation in observations.AsSpan())
            sightCount += observation.PointCount - 1;
        var ends = new Ends(points, sightCount);
        foreach (ref readonly Observation observation in observations.AsSpan())
        {
            if (observation.IsInUse)
                ends.AddSights(observation);
        }
        return ends.Sort();
    }

    // The lines as they are found.
    private sealed class Ends(MapPoints points, int capacity)
    {
        private readonly Growable<int> _lows = new(capacity);
        private readonly Growable<int> _lengths = new(capacity);

        [MethodImpl(Inline)]
        public void AddSights(in Observation observation)
        {
            for (int slot = 1; slot < observation.PointCount; slot++)
                Add(observation.From, observation.PointAt(slot));
        }

        [MethodImpl(Inline)]
        public void Add(int from, int to)
        {
            int station = points.IndexOf[from];
            int end = points.IndexOf[to];
            if (station == MapPoints.NotShown || end == MapPoints.NotShown)
                return;
            _lows.Add(Math.Min(station, end));
            _lengths.Add(Math.Abs(station - end));
        }

        // A counting sort by the lower end leaves only each point's few lines to be compared.
        [MethodImpl(Hot)]
        public MapLines Sort()
        {
            IndexLists byLow = Indices.GroupByKey(_lows.Items, points.Shown.Length);
            Span<int> unsorted = _lengths.Items;
            int[] lengths = byLow.Items;
            foreach (ref int line in lengths.AsSpan())
                line = unsorted[line];

            // The distinct lines move to the front of arrays that have done their job.
            Span<int> starts = _lows.Items;
            int count = 0;
            for (int low = 0; low < byLow.Count; low++)
            {
                Span<int> own = lengths.AsSpan(byLow.Start[low]..byLow.Start[low + 1]);
                own.Sort();
                int previous = -1;
                foreach (int length in own)
                {
                    starts[count] = low;
                    lengths[count] = length;
                    count += length == previous ? 0 : 1;
                    previous = length;
                }
            }
            return new MapLines(starts[..count].ToArray(), lengths[..count]);
        }
    }
}
