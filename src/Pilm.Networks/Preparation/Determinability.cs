using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Finds what the observations leave undetermined. A part that moves as a whole and has datum points is a free
/// network, and is pinned; anything else that can move is left out.
/// </summary>
internal sealed class Determinability
{
    private const int PinAttempts = 4;

    private readonly Network _network;
    private readonly NetworkVariables _variables;
    private readonly Problem _geometry;

    // Only geometry matters: every row has the same weight, and the points are shaken out of any special position.
    private Determinability(Network network, bool[] planeObserved, bool[] heightObserved)
    {
        (_network, _variables) = (network, new NetworkVariables(network));
        Problem all = _variables.ProblemOf([], []);
        for (int p = 0; p < network.Points.Length; p++)
        {
            if (planeObserved[p] && _variables.Plane[p] >= 0)
                all.IsFixed[_variables.Plane[p]] = true;
            if (heightObserved[p] && _variables.Height[p] >= 0)
                all.IsFixed[_variables.Height[p]] = true;
        }

        double[] x = Shake(all);
        var terms = new NetworkTerms(network, _variables);
        int[] same = Indices.Identity(all.VariableCount),
            fixedLast = Array.ConvertAll(all.IsFixed, isFixed => isFixed ? 1 : 0);
        TermBatch[] batches =
        [
            .. terms
                .Separately(network.Observations, Use.Observed)
                .Concat(terms.Separately(network.Observations, Use.Constraint))
                .Select(batch => batch.Terms.Select(Indices.GroupByKey(batch.Terms.LowestRanks(fixedLast), 2)[0], same))
                .Select(batch => Slopes.Rescale(batch, all.Offset, x, _ => 1)),
        ];
        _geometry = new Problem(all.Sizes, all.IsFixed, x, batches) { Places = all.Places };
    }

    public static void Enforce(Network network, Pruner pruner)
    {
        for (network.Pins = []; ; )
        {
            var (plane, height) = DirectlyObserved(network);
            bool allObserved = Enumerable
                .Range(0, plane.Length)
                .All(p =>
                    (plane[p] || network.Points[p].Plane <= Role.Fixed)
                    && (height[p] || network.Points[p].Height <= Role.Fixed)
                );
            if (
                (allObserved && !network.IsCalibrated) || !Array.Exists(network.Observations, o => o.Use != Use.Dropped)
            )
                return;
            if (new Determinability(network, plane, height).PinOrPrune(pruner))
                return;
        }
    }

    public static bool HasCoincidentEnds(Network network) =>
        network.Observations.Any(o => o.Use != Use.Dropped && HasCoincidentEnds(network, o));

    public static bool HasCoincidentEnds(Network network, Observation o) =>
        o.Kind.NeedsPlane(network.Layout)
        && (o.Kind.IsAngular || o.Kind.IsLength)
        && Enumerable
            .Range(1, o.PointCount - 1)
            .Any(slot =>
                (network.Points[o.From], network.Points[o.PointAt(slot)]) is var (a, b)
                && a.X == b.X
                && a.Y == b.Y
                && (!o.Kind.NeedsHeight(network.Layout) || a.Z == b.Z)
            );

    private static (bool[] Plane, bool[] Height) DirectlyObserved(Network network)
    {
        bool[] x = new bool[network.Points.Length],
            y = new bool[x.Length],
            z = new bool[x.Length];
        foreach (ref readonly Observation o in network.Observations.AsSpan())
            if (o.PointCount == 1 && o.Use != Use.Dropped)
                (
                    o.Kind == ObservationKind.Y ? y
                    : o.Kind == ObservationKind.X && network.Layout != Layout.X ? x
                    : z
                )[o.From] = true;
        for (int p = 0; p < x.Length; p++)
            x[p] &= y[p];
        return (x, z);
    }

    private double[] Shake(Problem problem)
    {
        Point[] points = _network.Points;
        double[] sights =
        [
            .. _network
                .Observations.Where(o => o.Use != Use.Dropped && o.PointCount > 1)
                .Take(1000)
                .Select(o =>
                    o.Kind.IsLength
                        ? o.Value
                        : double.Hypot(points[o.To].X - points[o.From].X, points[o.To].Y - points[o.From].Y)
                )
                .Where(length => length > 0),
        ];
        double size = 0.03 * (sights.Length > 0 ? Robust.Median(sights) : 1);
        var random = new SeededRandom(1);
        double[] x = [.. problem.Start];
        for (int v = 0; v < _variables.CoordinateCount; v++)
        for (int i = problem.Offset[v]; i < problem.Offset[v + 1] && !problem.IsFixed[v]; i++)
            x[i] += size * random.NextGaussian();
        return x;
    }

    // True when all is determined; false when points had to go, which may loosen others.
    private bool PinOrPrune(Pruner pruner)
    {
        bool[] moves = NullSpace.MovingVariables(_geometry, _geometry.Start);
        if (!moves.Contains(true))
            return true;

        List<FloatingPart> parts = [.. FloatingPart.Find(_geometry, _variables, moves)],
            free = parts.FindAll(part => part.CanBeHeldBy(IsDatum));
        free.AddRange(FreeByDefault(parts, moves));
        Observation[] pins = [];
        for (
            int attempt = 0, fewest = int.MaxValue;
            free.Count > 0 && attempt < PinAttempts && 10L * fewest > free.Sum(part => part.Size);
            attempt++
        )
        {
            // Pins that fall on a loose end would make everything else look loose.
            Observation[] tried = [.. free.SelectMany(part => part.ChoosePins(attempt)).Select(PinOf)];
            var pinTerms = new NetworkTerms(_network, _variables)
                .Separately(tried, Use.Observed)
                .Select(batch => Slopes.Rescale(batch.Terms, _geometry.Offset, _geometry.Start, _ => 1));
            bool[] left = NullSpace.MovingVariables(
                _geometry.With([.. _geometry.Batches, .. pinTerms]),
                _geometry.Start
            );
            int count = free.Sum(part => part.Count(left));
            if (count < fewest)
                (fewest, pins, moves) = (count, tried, left);
        }

        if (_variables.Bias >= 0 && (moves[_variables.Bias] || moves[_variables.Scale]))
            throw new InputException(
                "The ranges cannot determine their own bias or scale here. That takes more ranges, and for the scale at least two fixed points."
            );
        if (Array.IndexOf(moves, true, 0, _variables.CoordinateCount) < 0)
        {
            _network.Pins = pins;
            return true;
        }
        pruner.LeaveOut(
            p => moves[_variables.Plane[p]],
            p => moves[_variables.Height[p]],
            "its observations do not determine it, or do not tie it to the rest"
        );
        return false;
    }

    private bool IsDatum(int variable) =>
        variable < _variables.CoordinateCount
        && _network.Points[_variables.PointOf(variable)] is var point
        && (_variables.Sizes[variable] == 2 ? point.Plane : point.Height) == Role.Datum;

    // A CSV network with too little control and no datum column: its largest part rests on all of its points.
    private IEnumerable<FloatingPart> FreeByDefault(List<FloatingPart> parts, bool[] moves)
    {
        if (_network.Gama is not null)
            yield break;
        foreach (int size in (int[])[2, 1])
        {
            int[] alike =
            [
                .. Enumerable
                    .Range(0, _variables.CoordinateCount)
                    .Where(v => _variables.Sizes[v] == size && !_variables.IsFixed(v)),
            ];
            if (
                alike.Any(IsDatum)
                || parts
                    .Where(part =>
                        part.Variables.Any(v => v < _variables.CoordinateCount && _variables.Sizes[v] == size)
                    )
                    .MaxBy(part => part.Size)
                    is not { } largest
            )
                continue;

            // Where anything else is determined, the part is merely cut off. One observed point does not stop a turn about it.
            if (alike.Any(v => !moves[v] && !_geometry.IsFixed[v]) || alike.Count(v => _geometry.IsFixed[v]) >= size)
                continue;

            foreach (int v in largest.Variables.Where(v => v < _variables.CoordinateCount))
            {
                ref Point point = ref _network.Points[_variables.PointOf(v)];
                point =
                    _variables.Sizes[v] == 2 ? point with { Plane = Role.Datum } : point with { Height = Role.Datum };
            }
            _network.Warnings.Add(
                "The fixed and observed points do not hold the network. It is adjusted as a free network, as close as possible to the starting values of all its points; a datum column chooses others."
            );
            yield return largest;
        }
    }

    private Observation PinOf((int Variable, int Axis) pin)
    {
        int index = _variables.PointOf(pin.Variable);
        Point point = _network.Points[index];
        var (kind, value) =
            _variables.Sizes[pin.Variable] == 1 ? (ObservationKind.Z, point.Z)
            : pin.Axis == 0 ? (ObservationKind.X, point.X)
            : (ObservationKind.Y, point.Y);
        double sigma = Robust.Median(
            _network
                .Observations.Where(o => o.Use == Use.Observed && !o.Kind.IsAngular)
                .Select(o => o.Sigma)
                .DefaultIfEmpty(0.01)
        );
        return new Observation(value, sigma, index, -1, -1, point.Line, kind);
    }
}
