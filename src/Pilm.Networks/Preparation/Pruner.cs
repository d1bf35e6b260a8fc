using System.Runtime.CompilerServices;
using Pilm.Networks.Reduction;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>Takes points and observations out of the adjustment, never without a warning.</summary>
internal sealed class Pruner(Network network, int threads)
{
    // Nobody reads more than these; the output files show all.
    private const int MaxWarnings = 200;
    private const int MaxListed = 8;

    private readonly Parts[] _needs = ObservationKind.NeedsOfAll(network.Layout);
    private readonly PartialSights _partialSights = new(network);
    private int _warningCount;

    public void Drop(int index, string reason)
    {
        network.Observations[index].Use = Use.Dropped;
        Warn($"Dropped {network.Describe(network.Observations[index])}: {reason}.");
    }

    /// <summary>Drops the observations of undeclared points and of unused parts.</summary>
    public void DropObservationsOfUnusedPoints()
    {
        for (int index = 0; index < network.Observations.Length; index++)
        {
            if (PointThatFails(network.Observations[index], PartsOnOffer) is not int point)
                continue;
            string cause = network.Points[point].IsDeclared
                ? "neither fixed nor adjusted in what this needs"
                : "not declared";
            Drop(index, $"the point {network.QuotedId(point)} is {cause}");
        }
        FixUnusedPlanesInUse();
    }

    /// <summary>Leaves out the chosen parts of points, with every observation that needs them.</summary>
    public void LeaveOut(Predicate<int> plane, Predicate<int> height, string reason)
    {
        if (Remove(plane, height, reason))
            RemoveUseless();
    }

    /// <summary>Points that only zenith angles level keep their heights, and get no guessed position.</summary>
    public void LeaveOutPlanesWithoutDirection()
    {
        HashSet<int> points = _partialSights.WithoutDirection();
        if (points.Count == 0)
            return;
        foreach (int point in points)
            network.Points[point].Plane = Role.Unused;
        Warn($"No direction leads to these points, so they get only a height: {network.QuotedIds(points.Order())}.");
        DropObservationsOfLostParts((index, point) => Drop(index, $"{network.QuotedId(point)} has no x and y"));
        RemoveUseless();
    }

    /// <summary>Removes what the removals so far have made useless.</summary>
    public void RemoveUseless()
    {
        if (network.SetCount > 0)
            DropSetsWithOneTarget();
        var planes = new bool[network.Points.Length];
        var heights = new bool[network.Points.Length];
        Ranges.For(network.Observations.Length, threads, (first, end) => MarkObserved(first, end, planes, heights));
        if (network.Reference is null)
            Remove(LacksPlane, LacksHeight, "no observation in use reaches it");
        else
            LeaveAsGiven(LacksPlane, LacksHeight);

        bool LacksPlane(int p) => !planes[p] && network.Points[p].AdjustsPlane;
        bool LacksHeight(int p) => !heights[p] && network.Points[p].AdjustsHeight;
    }

    /// <summary>
    /// On the ellipsoid, old traverses come as slope distances between rough heights. Holding those heights saves the
    /// plane positions. Returns whether any was held.
    /// </summary>
    public bool HoldLooseHeights(Predicate<int> isLoose)
    {
        if (network.Reference is null)
            return false;
        IEnumerable<int> measured = network
            .ObservationsInUse.Where(o => !o.Kind.IsDistance && _needs[o.Kind.Number].Has(Parts.Height))
            .SelectMany(o => o.Points);
        int[] loose = [.. network.PointsWhere(point => point.AdjustsHeight).Except(measured).Where(p => isLoose(p))];
        foreach (int point in loose)
            network.Points[point].Height = Role.Fixed;
        if (loose.Length > 0)
            Warn(
                "Only slope distances reach the heights of these points, and do not determine them. They are held as "
                    + $"given: {network.QuotedIds(loose)}."
            );
        return loose.Length > 0;
    }

    /// <summary>Refuses a network of which nothing is left.</summary>
    public void Finish()
    {
        _partialSights.Warn();
        if (_warningCount > MaxWarnings)
            network.Warnings.Add(
                $"{_warningCount - MaxWarnings} more points and observations were left out. Such points have no "
                    + "coordinates in points.csv; such observations are 'dropped' in residuals.csv."
            );
        bool lostAllPoints = _warningCount > 0 && !network.Points.Any(point => point.IsAdjusted);
        if (network.ObservationsInUse.Any() && !lostAllPoints)
            return;
        string problem = $"{network.Files[0]}: nothing is left to adjust. {network.Rules.DatumAdvice}";
        throw new InputException([.. network.Warnings, problem]);
    }

    private static Parts PartsInUse(Point point, ObservationKind _) => point.PartsInUse;

    private static Parts PartsOnOffer(Point point, ObservationKind kind) =>
        kind.CanRestOnUnusedPlane && point.HasPlane ? point.PartsInUse | Parts.Plane : point.PartsInUse;

    private void Warn(string warning)
    {
        _warningCount++;
        if (_warningCount <= MaxWarnings)
            network.Warnings.Add(warning);
    }

    // Plane coordinates that an observation rests on, and that are otherwise unused, become constants.
    private void FixUnusedPlanesInUse()
    {
        foreach (Observation observation in network.ObservationsInUse.Where(o => o.Kind.CanRestOnUnusedPlane))
        {
            foreach (int point in observation.Points.Where(p => network.Points[p].Plane == Role.Unused))
            {
                network.Points[point].Plane = Role.Fixed;
                network.Layout = Layout.XYZ;
            }
        }
    }

    // Geodetic networks are full of benchmarks that were only levelled, and of marks that never were.
    private void LeaveAsGiven(Predicate<int> plane, Predicate<int> height)
    {
        ILookup<Parts, int> losing = Losing(plane, height).ToLookup(p => Strip(p, plane, height));
        foreach (IGrouping<Parts, int> points in losing)
        {
            string what = points.Key switch
            {
                Parts.Plane => "the plane position of these points, which is not adjusted",
                Parts.Height => "the height of these points, which is not adjusted",
                _ => "these points, which are left out",
            };
            Warn($"No observation in use reaches {what}: {network.QuotedIds(points)}.");
        }
        network.HeldAxes = Array.FindAll(network.HeldAxes, held => network.Points[held.Point].AdjustsPlane);
    }

    // Returns whether anything was removed.
    private bool Remove(Predicate<int> plane, Predicate<int> height, string reason)
    {
        List<int> losing = Losing(plane, height);
        if (losing.Count == 0)
            return false;
        Dictionary<int, List<int>> lostWith = [];
        foreach (int point in losing)
        {
            Strip(point, plane, height);
            lostWith[point] = [];
        }

        DropObservationsOfLostParts((index, point) => lostWith[point].Add(index));
        foreach (int point in losing)
            Warn($"Left out {DescribeLoss(point)}: {reason}.{DescribeDropped(lostWith[point])}");
        return true;
    }

    private List<int> Losing(Predicate<int> plane, Predicate<int> height) =>
        IndexSearch.Where(network.Points.Length, threads, p => ChosenParts(p, plane, height) != Parts.None);

    private Parts ChosenParts(int index, Predicate<int> plane, Predicate<int> height)
    {
        ref readonly Point point = ref network.Points[index];
        return (point.Plane != Role.Unused && plane(index) ? Parts.Plane : Parts.None)
            | (point.Height != Role.Unused && height(index) ? Parts.Height : Parts.None);
    }

    // Takes the chosen parts of a point out of use, and returns them.
    private Parts Strip(int index, Predicate<int> plane, Predicate<int> height)
    {
        Parts chosen = ChosenParts(index, plane, height);
        if (chosen.Has(Parts.Plane))
            network.Points[index].Plane = Role.Unused;
        if (chosen.Has(Parts.Height))
            network.Points[index].Height = Role.Unused;
        return chosen;
    }

    // Reports each with the point that fails it.
    private void DropObservationsOfLostParts(Action<int, int> report)
    {
        _partialSights.Restate();
        for (int index = 0; index < network.Observations.Length; index++)
        {
            if (PointThatFails(network.Observations[index], PartsInUse) is not int point)
                continue;
            network.Observations[index].Use = Use.Dropped;
            report(index, point);
        }
    }

    private string DescribeLoss(int index)
    {
        Point point = network.Points[index];
        string part = point.PartsInUse switch
        {
            Parts.Plane => "the height of the",
            Parts.Height => "the plane position of the",
            _ => "the",
        };
        return $"{part} point {network.QuotedId(index)} ({network.WhereIs(index)})";
    }

    private string DescribeDropped(List<int> lost)
    {
        if (lost.Count == 0)
            return "";
        string listed = UserText.List(lost, index => network.Describe(network.Observations[index]), "; ", MaxListed);
        return $" Dropped with it: {listed}.";
    }

    // The first point of an observation in use that lacks a part which the observation needs.
    private int? PointThatFails(in Observation observation, Func<Point, ObservationKind, Parts> partsOf)
    {
        if (!observation.IsInUse)
            return null;
        Parts needed = _needs[observation.Kind.Number];
        for (int slot = 0; slot < observation.PointCount; slot++)
        {
            int point = observation.PointAt(slot);
            if (!partsOf(network.Points[point], observation.Kind).Has(needed))
                return point;
        }
        return null;
    }

    // The orientation takes up all that such a set says.
    private void DropSetsWithOneTarget()
    {
        Observation[] observations = network.Observations;
        foreach (IGrouping<int, int> set in network.RowsInUse(o => o.Kind.HasSet).GroupBy(i => observations[i].Set))
        {
            int target = observations[set.First()].To;
            if (set.Any(i => observations[i].To != target))
                continue;
            foreach (int index in set)
                Drop(index, "its set has only one target");
        }
    }

    [MethodImpl(Hot)]
    private void MarkObserved(int first, int end, bool[] planes, bool[] heights)
    {
        foreach (ref readonly Observation observation in network.Observations.AsSpan(first..end))
        {
            if (!observation.IsInUse)
                continue;
            ObservationKind kind = observation.Kind;
            Parts needs = _needs[kind.Number];
            for (int slot = 0; slot < kind.PointCount; slot++)
            {
                // A mark that is set is not written again, so the cores can share its line of the cache.
                int point = observation.PointAt(slot);
                if (needs.Has(Parts.Plane) && !planes[point])
                    planes[point] = true;
                if (needs.Has(Parts.Height) && !heights[point])
                    heights[point] = true;
            }
        }
    }
}
