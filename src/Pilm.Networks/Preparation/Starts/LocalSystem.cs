using System.Numerics;
using Pilm.Networks.Reduction;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>What holds in a frame. Each includes those before it.</summary>
internal enum FrameKnows
{
    Angles,
    Lengths,

    /// <summary>Azimuths and vectors.</summary>
    North,
}

/// <summary>Points placed in one system of coordinates, which grows point by point.</summary>
/// <param name="sights">The observations.</param>
/// <param name="knows">Which of them hold in it.</param>
/// <param name="basis">For a trial, the frame that it builds on and leaves as it is.</param>
internal sealed class LocalSystem(Sights sights, FrameKnows knows, LocalSystem? basis = null)
{
    // The fewest sights whose median survives a wrong one. With fewer, the longest alone orients a set.
    private const int MinSightsForMedian = 3;
    private const int MaxSightsForMedian = 7;

    // A larger set is oriented anew only when its placed targets have doubled, since each time takes them all.
    private const int MaxSightsAlwaysOriented = 64;

    // How far a trial builds on a doubtful position, to find a contradiction.
    private const int PointsOfTrial = 20;

    // The best connected point comes first, and among equals the first to be offered.
    private readonly PriorityQueue<int, (int MinusNeighbours, int Arrival)> _open = new();
    private readonly Dictionary<int, int> _placedNeighbours = [];
    private readonly Dictionary<DirectionSet, double> _orientations = [];
    private readonly Dictionary<DirectionSet, int> _placedTargets = [];
    private readonly Dictionary<int, double> _dissent = [];

    // The points that were offered since they were last located.
    private readonly HashSet<int> _offered = [];

    // Points with several positions. They wait until nothing else can be placed.
    private readonly Queue<int> _undecided = [];
    private int _offerCount;

    public Dictionary<int, Complex> Positions { get; } = [];

    /// <summary>Points of which not even a trial has shown which position is right.</summary>
    public SortedSet<int> Ambiguous { get; } = [];

    public bool IsScaled => knows >= FrameKnows.Lengths;

    public Loci Loci => field ??= new Loci(this, sights);

    public Complex? this[int point] => Positions.TryGetValue(point, out Complex position) ? position : basis?[point];

    public bool Holds(int point) => this[point] is not null;

    public double? OrientationOf(DirectionSet set)
    {
        if (set.IsOriented)
            return knows == FrameKnows.North ? 0 : null;
        return _orientations.TryGetValue(set, out double orientation) ? orientation : basis?.OrientationOf(set);
    }

    public void Put(int point, Complex position)
    {
        Positions[point] = position;
        Ambiguous.Remove(point);
        foreach (int neighbour in sights.Neighbours[point])
        {
            _placedNeighbours[neighbour] = _placedNeighbours.GetValueOrDefault(neighbour) + 1;
            Offer(neighbour);
        }
        foreach (DirectionSet set in sights.SetsAt[point].Concat(sights.SetsSeeing[point]))
        {
            if (!set.IsOriented && IsDueForOrienting(set))
                Orient(set);
        }
    }

    /// <summary>Places the next point that can be placed, and returns it.</summary>
    public int? PlaceNext() => PlaceUnique() ?? PlaceByTrial();

    public void PlaceAll()
    {
        int? placed;
        do
        {
            placed = PlaceNext();
        } while (placed is not null);
    }

    public List<Candidate> Locate(int point)
    {
        foreach (PlaneLength leg in sights.LegsFrom[point])
        {
            if (leg.Length == 0 && this[leg.To] is Complex onPlumbLine)
                return [new Candidate(onPlumbLine, 0)];
        }

        List<Locus> loci = Loci.Of(point);
        if (loci.Count < 2)
            return [];
        Complex[] neighbours = [.. sights.Neighbours[point].Select(other => this[other]).OfType<Complex>()];
        List<Candidate> candidates = Intersection.Of(loci, neighbours);
        sights.Work += loci.Count * Math.Min(loci.Count, Intersection.MaxLociIntersected);
        _dissent[point] = candidates is [var best, ..] ? best.Dissent : loci.Count - 1;
        return candidates;
    }

    private int? PlaceUnique()
    {
        while (_open.TryDequeue(out int point, out _))
        {
            List<Candidate> candidates = _offered.Remove(point) && !Holds(point) ? Locate(point) : [];
            if (candidates is [var only])
            {
                Put(point, only.Position);
                return point;
            }
            if (candidates.Count > 1)
                _undecided.Enqueue(point);
        }
        return null;
    }

    // Where observations contradict each other, one position must be taken; the adjustment tries the others.
    private int? PlaceByTrial()
    {
        while (_undecided.TryDequeue(out int point))
        {
            if (Holds(point) || Locate(point) is not [_, ..] candidates)
                continue;
            Candidate[] tried =
            [
                .. candidates.Select(candidate => Try(point, candidate)).OrderBy(after => after.Dissent),
            ];
            bool hasRival = tried.Length > 1 && Intersection.FitsAsWell(tried[1].Dissent, tried[0].Dissent);
            if (hasRival && candidates[0].Dissent < Intersection.Contradiction)
            {
                Ambiguous.Add(point);
                continue;
            }
            Put(point, tried[0].Position);
            return point;
        }
        return null;
    }

    // Adds the dissent that the position leads to at the next points.
    private Candidate Try(int point, Candidate candidate)
    {
        var trial = new LocalSystem(sights, knows, this);
        trial.Put(point, candidate.Position);
        int placed = 0;
        while (placed < PointsOfTrial && trial.PlaceUnique() is not null)
            placed++;
        return candidate with { Dissent = candidate.Dissent + trial._dissent.Values.Sum() };
    }

    private void Offer(int point)
    {
        if (Holds(point))
            return;
        _open.Enqueue(point, (-_placedNeighbours.GetValueOrDefault(point), _offerCount));
        _offered.Add(point);
        _offerCount++;
    }

    private bool IsDueForOrienting(DirectionSet set)
    {
        if (set.Directions.Count <= MaxSightsAlwaysOriented)
            return true;
        int placed = _placedTargets[set] = _placedTargets.GetValueOrDefault(set) + 1;
        return OrientationOf(set) is null || (basis is null && int.IsPow2(placed));
    }

    private void Orient(DirectionSet set)
    {
        if (this[set.Station] is not Complex station)
            return;
        List<(double Length, double Orientation)> known = [];
        foreach (var (target, direction) in set.Directions)
        {
            if (this[target] is not Complex position || position == station)
                continue;
            Complex sight = position - station;
            known.Add((sight.Magnitude, (BearingFromBacksight(set.Station, target) ?? sight.Phase) - direction));
        }
        if (known.Count == 0)
            return;

        if (OrientationOf(set) is null)
        {
            foreach (int target in set.Directions.Keys)
                Offer(target);
        }

        // Long sights orient best.
        int count = known.Count < MinSightsForMedian ? 1 : MaxSightsForMedian;
        var longest = known.OrderByDescending(sight => sight.Length).Take(count);
        _orientations[set] = Angles.Median([.. longest.Select(sight => sight.Orientation)]);
    }

    // A bearing handed on by angles drifts far less than one between derived positions. If the two are far apart, a
    // reading is wrong.
    private double? BearingFromBacksight(int station, int target)
    {
        double byPositions = (this[target]!.Value - this[station]!.Value).Phase;
        foreach (DirectionSet set in sights.SetsAt[target])
        {
            if (!set.Directions.TryGetValue(station, out double direction) || OrientationOf(set) is not double zero)
                continue;
            double bearing = zero + direction + Math.PI;
            return Math.Abs(Angles.Wrap(bearing - byPositions)) <= BearingGraph.MaxDrift ? bearing : null;
        }
        return null;
    }
}
