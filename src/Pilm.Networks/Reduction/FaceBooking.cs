using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>
/// Reads the faces of directions off their rows. The nth direction of a sight belongs with its nth zenith angle, and
/// without one a target begins in the first face.
/// </summary>
internal sealed class FaceBooking(Network network)
{
    // Two faces differ by half a turn, and by twice the collimation error, which is never as large as this.
    private const double MaxCollimation = 0.2 * Angles.Degree;
    private const double NoiseSigmas = 6;

    // One pointing takes a few rows: its direction, its zenith angle and its distance.
    private const int RowsOfPointing = 3;

    private readonly Observation[] _rows = network.Observations;
    private readonly int[] _readings = [.. network.RowsInUse(o => o.Kind.HasSet)];
    private readonly Dictionary<int, BookingOrder> _orderAtStation = [];

    private ILookup<(int, int), int> Directions => field ??= _readings.ToLookup(SightOf);

    private ILookup<(int, int), int> Zeniths =>
        field ??= network.RowsInUse(o => o.Kind is IVerticalAngle).ToLookup(SightOf);

    private ILookup<(int, int), int> Distances => field ??= network.RowsInUse(o => o.Kind.IsDistance).ToLookup(SightOf);

    private ILookup<int, (int From, int To)> SightsAt =>
        field ??= Directions.Select(sight => sight.Key).ToLookup(sight => sight.Item1);

    public BookedSet[] SetsInBothFaces()
    {
        bool hasSecondZenith = network
            .RowsInUse(o => o.Kind is IVerticalAngle)
            .Any(index => FaceOf(index) == Face.Second);
        List<BookedSet> found = [];
        foreach (IGrouping<int, int> set in _readings.GroupBy(index => _rows[index].Set))
        {
            Pointings[] targets = [.. set.GroupBy(index => _rows[index].To).Select(Split)];
            if (Array.Exists(targets, IsInBothFaces) || (hasSecondZenith && HasTargetsOfEachFace(targets)))
                found.Add(Read(set.Key, targets));
        }
        return [.. found];
    }

    // Each target's faces together, or one round after the other.
    private static bool IsInRoundsOrPairs(Pointings[] targets)
    {
        Pointings[] twice = Array.FindAll(targets, target => target.Opposite.Length > 0);
        bool isInPairs = twice.Zip(twice.Skip(1)).All(each => each.First.Opposite[0] < each.Second.First);
        return isInPairs || twice[^1].First < twice.Min(target => target.Opposite[0]);
    }

    // The lengths of the runs of one sort of row, where two sorts take turns.
    private static List<int> Runs(int[] some, int[] others)
    {
        List<int> runs = [];
        bool? last = null;
        foreach (var (_, sort) in some.Select(row => (row, true)).Concat(others.Select(row => (row, false))).Order())
        {
            if (sort != last)
                runs.Add(0);
            runs[^1]++;
            last = sort;
        }
        return runs;
    }

    private (int, int) SightOf(int index) => (_rows[index].From, _rows[index].To);

    private Face FaceOf(int zenith) => ZenithReading.Of(_rows[zenith]).Face;

    private double TurnFromFirst(int index, int first) =>
        Math.Abs(Angles.Wrap(_rows[index].Value - _rows[first].Value));

    private Pointings Split(IGrouping<int, int> readings)
    {
        int first = readings.First();
        int[] opposite = [.. readings.Where(index => TurnFromFirst(index, first) > Math.PI / 2)];
        return new Pointings(readings.Key, [.. opposite is [] ? readings : readings.Except(opposite)], opposite);
    }

    private bool IsInBothFaces(Pointings target) =>
        Array.Exists(target.Opposite, index =>
            Math.PI - TurnFromFirst(index, target.First) <= MaxCollimation + NoiseSigmas * _rows[index].Sigma
        );

    // A target with zenith angles in both faces would show that the directions are reduced already.
    private bool HasTargetsOfEachFace(Pointings[] targets)
    {
        Face?[] faces = Array.ConvertAll(targets, OnlyFace);
        return !faces.Contains(null) && faces.Distinct().Count() > 1;
    }

    private Face? OnlyFace(Pointings target)
    {
        Face[] faces = [.. Zeniths[SightOf(target.First)].Select(FaceOf).Distinct()];
        return target.Opposite is [] && faces is [var face] ? face : null;
    }

    private bool IsPaired((int, int) sight) => Directions[sight].Count() == Zeniths[sight].Count();

    private Face? PairedFace(Pointings target)
    {
        var sight = SightOf(target.First);
        if (!IsPaired(sight))
            return null;
        int rank = ((IList<int>)Directions[sight]).IndexOf(target.First);
        return FaceOf(Zeniths[sight].ElementAt(rank));
    }

    private Face NearestFace(Pointings target) =>
        Zeniths[SightOf(target.First)]
            .Where(zenith => Math.Abs(zenith - target.First) <= RowsOfPointing)
            .OrderBy(zenith => Math.Abs(zenith - target.First))
            .Select(FaceOf)
            .FirstOrDefault(Face.First);

    private BookedSet Read(int set, Pointings[] targets)
    {
        int station = _rows[targets[0].First].From;
        Faces certain = [];
        Faces booked = [];
        bool isPaired = false;
        bool isAssumed = false;
        foreach (Pointings target in targets)
        {
            Face? only = OnlyFace(target);
            Face? paired = only is null ? PairedFace(target) : null;
            if (only is Face face)
                certain[target.Point] = face;
            booked[target.Point] = only ?? paired ?? NearestFace(target);
            isPaired |= paired is not null;
            isAssumed |= (only ?? paired) is null;
        }

        BookingOrder order = isPaired ? OrderAt(station) : BookingOrder.Regular;
        if (isAssumed && order != BookingOrder.None)
            order = IsInRoundsOrPairs(targets) ? BookingOrder.Regular : BookingOrder.None;
        return new BookedSet(set, station, targets, booked, certain, order, isAssumed);
    }

    private BookingOrder OrderAt(int station)
    {
        if (!_orderAtStation.TryGetValue(station, out BookingOrder order))
            _orderAtStation[station] = order = OrderOf([.. SightsAt[station].Where(IsPaired)]);
        return order;
    }

    // Directions and zenith angles list the targets in one order, and take turns in equal runs.
    private BookingOrder OrderOf((int, int)[] sights)
    {
        if (!AreInStep(sights, Zeniths))
            return BookingOrder.None;
        int[] directions = RowsOf(sights, Directions);
        int[] zeniths = RowsOf(sights, Zeniths);
        List<int> runs = Runs(directions, zeniths);
        bool alternate = runs.TrueForAll(run => run == 1);
        if (alternate && directions.Zip(zeniths).All(pair => Math.Abs(pair.First - pair.Second) <= RowsOfPointing))
            return BookingOrder.ByPointing;

        // A few shuffled rows may look so by chance, which their distances make less likely.
        var measured = Array.FindAll(sights, sight => Distances[sight].Count() == Directions[sight].Count());
        bool areEqual = runs.Chunk(2).All(pair => pair is [> 1 and var some, var others] && some == others);
        return (alternate || areEqual) && AreInStep(measured, Distances) ? BookingOrder.Regular : BookingOrder.None;
    }

    private bool AreInStep((int, int)[] sights, ILookup<(int, int), int> others) =>
        RowsOf(sights, Directions).Select(SightOf).SequenceEqual(RowsOf(sights, others).Select(SightOf));

    private static int[] RowsOf((int, int)[] sights, ILookup<(int, int), int> rows) =>
        [.. sights.SelectMany(sight => rows[sight]).Order()];
}
