using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Sights from one station whose bearings are known but for one common orientation.</summary>
/// <param name="station">Where they start.</param>
/// <param name="isOriented">Whether that orientation is known to be zero, as it is for azimuths and vectors.</param>
internal sealed class DirectionSet(int station, bool isOriented)
{
    public int Station { get; } = station;

    public bool IsOriented { get; } = isOriented;

    /// <summary>By target, from +x towards +y.</summary>
    public Dictionary<int, double> Directions { get; } = [];

    /// <summary>The observed sets and single angles at a station become one set wherever they share a target.</summary>
    public static IEnumerable<DirectionSet> Merge(IEnumerable<ReducedTurn> turns)
    {
        foreach (IGrouping<int, ReducedTurn> station in turns.GroupBy(turn => turn.Station))
        {
            ILookup<Aim, ReducedTurn> turnsFrom = station.SelectMany(BothWays).ToLookup(turn => turn.From);
            Dictionary<Aim, double> reached = [];
            foreach (Aim seed in turnsFrom.Select(group => group.Key))
            {
                if (!reached.ContainsKey(seed))
                    yield return Collect(station.Key, seed, turnsFrom, reached);
            }
        }
    }

    /// <summary>One set for each end of a known bearing.</summary>
    public static IEnumerable<DirectionSet> Oriented(IEnumerable<ReducedBearing> bearings)
    {
        foreach (IGrouping<int, ReducedBearing> station in bearings.SelectMany(BothWays).GroupBy(sight => sight.From))
        {
            var set = new DirectionSet(station.Key, isOriented: true);
            foreach (ReducedBearing sight in station)
                set.Directions.TryAdd(sight.To, sight.Bearing);
            yield return set;
        }
    }

    private static ReducedTurn[] BothWays(ReducedTurn turn) =>
        [turn, new ReducedTurn(turn.Station, turn.To, turn.From, -turn.Angle)];

    private static ReducedBearing[] BothWays(ReducedBearing sight) =>
        [sight, new ReducedBearing(sight.To, sight.From, sight.Bearing + Math.PI)];

    // All that turns lead to from the seed, breadth first.
    private static DirectionSet Collect(
        int station,
        Aim seed,
        ILookup<Aim, ReducedTurn> turnsFrom,
        Dictionary<Aim, double> reached
    )
    {
        var set = new DirectionSet(station, isOriented: false);
        var open = new Queue<Aim>([seed]);
        reached[seed] = 0;
        while (open.TryDequeue(out Aim aim))
        {
            if (aim.IsTarget)
                set.Directions[aim.Index] = reached[aim];
            foreach (ReducedTurn turn in turnsFrom[aim])
            {
                if (reached.TryAdd(turn.To, reached[aim] + turn.Angle))
                    open.Enqueue(turn.To);
            }
        }
        return set;
    }
}
