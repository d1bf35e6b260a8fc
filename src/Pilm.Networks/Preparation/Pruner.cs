using System.Runtime.CompilerServices;
using Pilm.Networks.Input;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>Takes points and observations out of the adjustment, never without a warning.</summary>
internal sealed class Pruner(Network network)
{
    private const int MostWarnings = 200,
        MostListed = 8;

    private readonly bool[] _needsPlane = Array.ConvertAll(ObservationKinds.All, kind =>
        kind.NeedsPlane(network.Layout)
    );
    private readonly bool[] _needsHeight = Array.ConvertAll(ObservationKinds.All, kind =>
        kind.NeedsHeight(network.Layout)
    );
    private int _warnings;

    public void Drop(int index, string reason)
    {
        network.Observations[index].Use = Use.Dropped;
        Warn($"Dropped {network.Describe(network.Observations[index])}: {reason}.");
    }

    /// <summary>Drops observations of undeclared points and unused parts.</summary>
    public void DropWhatLacksPoints()
    {
        if (network.Gama is not null)
        {
            for (int index = 0; index < network.Observations.Length; index++)
            {
                if (MissingPoint(network.Observations[index], zenithNeedsValuesOnly: true) is not (>= 0 and int point))
                    continue;
                Drop(
                    index,
                    $"the point {Findings.Quote(network.Ids[point])} is {(network.Points[point].Line == 0 ? "not declared" : "neither fixed nor adjusted in what this needs")}"
                );
            }

            // A zenith angle may rest on plane coordinates that are otherwise unused; to it they are constants.
            foreach (
                Observation zenith in network.Observations.Where(o =>
                    o is { Kind: ObservationKind.Zenith, Use: not Use.Dropped }
                )
            )
            {
                foreach (int point in (int[])[zenith.From, zenith.To])
                    if (network.Points[point].Plane == Role.Unused)
                        (network.Points[point].Plane, network.Layout) = (Role.Fixed, Layout.XYZ);
            }
        }
        Settle();
    }

    /// <summary>Leaves out the chosen parts of points, with every observation that needs them.</summary>
    public void LeaveOut(Predicate<int> plane, Predicate<int> height, string reason)
    {
        if (Remove(plane, height, reason))
            Settle();
    }

    /// <summary>Removes what the removals so far have made useless.</summary>
    public void Settle()
    {
        if (network.SetCount > 0)
            DropLoneDirections();
        var (planeSeen, heightSeen) = FindObserved();
        Remove(
            p => !planeSeen[p] && network.Points[p].Plane != Role.Fixed,
            p => !heightSeen[p] && network.Points[p].Height != Role.Fixed,
            "no observation in use reaches it"
        );
    }

    public void Finish()
    {
        if (_warnings > MostWarnings)
            network.Warnings.Add(
                $"{_warnings - MostWarnings} more points and observations were left out. Such points have no coordinates in points.csv; such observations are 'dropped' in residuals.csv."
            );
        if (
            !Array.Exists(network.Observations, o => o.Use != Use.Dropped)
            || (_warnings > 0 && !Array.Exists(network.Points, p => p.Plane > Role.Fixed || p.Height > Role.Fixed))
        )
        {
            string advice = network.Gama is null
                ? "Check the observations, and fix or observe enough points."
                : "A free network needs points with adj in upper case.";
            throw new InputException([.. network.Warnings, $"{network.Files[0]}: nothing is left to adjust. {advice}"]);
        }
    }

    private void Warn(string warning)
    {
        if (++_warnings <= MostWarnings)
            network.Warnings.Add(warning);
    }

    private bool Remove(Predicate<int> plane, Predicate<int> height, string reason)
    {
        SortedDictionary<int, (string Part, List<int> Lost)> removed = [];
        for (int p = 0; p < network.Points.Length; p++)
        {
            ref Point point = ref network.Points[p];
            bool losesPlane = point.Plane != Role.Unused && plane(p),
                losesHeight = point.Height != Role.Unused && height(p);
            if (!losesPlane && !losesHeight)
                continue;
            (point.Plane, point.Height) = (
                losesPlane ? Role.Unused : point.Plane,
                losesHeight ? Role.Unused : point.Height
            );
            removed[p] = (
                point.Plane != Role.Unused ? "the height of the"
                : point.Height != Role.Unused ? "the plane position of the"
                : "the",
                []
            );
        }
        if (removed.Count == 0)
            return false;

        for (int index = 0; index < network.Observations.Length; index++)
        {
            ref Observation observation = ref network.Observations[index];
            if (MissingPoint(observation, zenithNeedsValuesOnly: false) is not (>= 0 and int point))
                continue;
            observation.Use = Use.Dropped;
            removed[point].Lost.Add(index);
        }
        foreach (var (point, (part, lost)) in removed)
        {
            string listed = string.Join(
                "; ",
                lost.Take(MostListed).Select(index => network.Describe(network.Observations[index]))
            );
            string dropped =
                lost.Count == 0
                    ? ""
                    : $" Dropped with it: {listed}{(lost.Count > MostListed ? $"; and {lost.Count - MostListed} more" : "")}.";
            Warn(
                $"Left out {part} point {Findings.Quote(network.Ids[point])} ({network.Files[0]}:{network.Points[point].Line}): {reason}.{dropped}"
            );
        }
        return true;
    }

    private int MissingPoint(in Observation observation, bool zenithNeedsValuesOnly)
    {
        for (int slot = 0; slot < observation.PointCount && observation.Use != Use.Dropped; slot++)
        {
            Point point = network.Points[observation.PointAt(slot)];
            bool hasPlane =
                point.Plane != Role.Unused
                || (zenithNeedsValuesOnly && observation.Kind == ObservationKind.Zenith && point.HasPlane);
            if (
                (_needsPlane[(int)observation.Kind] && !hasPlane)
                || (_needsHeight[(int)observation.Kind] && point.Height == Role.Unused)
            )
                return observation.PointAt(slot);
        }
        return -1;
    }

    private void DropLoneDirections()
    {
        int[] directions =
        [
            .. Enumerable
                .Range(0, network.Observations.Length)
                .Where(i => network.Observations[i] is { Kind: ObservationKind.Direction, Use: not Use.Dropped }),
        ];
        foreach (
            var set in directions
                .GroupBy(i => network.Observations[i].Third)
                .Where(set => set.DistinctBy(i => network.Observations[i].To).Count() < 2)
                .ToList()
        )
        foreach (int index in set)
            Drop(index, "its set has only one target");
    }

    [MethodImpl(Hot)]
    private (bool[] Plane, bool[] Height) FindObserved()
    {
        bool[] plane = new bool[network.Points.Length],
            height = new bool[network.Points.Length];
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            for (
                int slot = 0, count = observation.Use == Use.Dropped ? 0 : observation.PointCount;
                slot < count;
                slot++
            )
            {
                if (_needsPlane[(int)observation.Kind])
                    plane[observation.PointAt(slot)] = true;
                if (_needsHeight[(int)observation.Kind])
                    height[observation.PointAt(slot)] = true;
            }
        }
        return (plane, height);
    }
}
