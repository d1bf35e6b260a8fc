using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Finds what the observations leave undetermined. A part that moves as a whole and has datum points is a free
/// network, and gets minimal constraints; anything else that can move is left out.
/// </summary>
internal sealed class Determinability(NetworkVariables variables, Parts[] observed, Parts[] determined, int threads)
{
    // Constraints that fall on a loose end make everything else look loose. Others are then tried, while more
    // than one variable in ten still moves.
    private const int MaxAttempts = 4;
    private const long VariablesPerLooseOne = 10;

    // Each costs a factorisation, and a network with more is too loose to be worth adjusting.
    private const int MaxDefects = 12;

    // For minimal constraints in a network of angles alone, in metres. They change no residual, so any value serves.
    private const double FallbackSigma = 0.01;

    private readonly Network _network = variables.Network;

    // With all that is known to be determined fixed, which is usually most of it. Only this is factorised.
    private readonly Problem _undecided = GenericGeometry.Of(variables, determined);

    private Problem Geometry => field ??= GenericGeometry.Of(variables, observed);

    private IEnumerable<int> CoordinateVariables => Enumerable.Range(0, variables.CoordinateCount);

    public static void Enforce(Network network, Pruner pruner, int threads = 1)
    {
        network.MinimalConstraints = [];

        // Leaving points out may loosen others.
        while (network.ObservationsInUse.Any())
        {
            Network flat = Flattening.OfTies(network, threads);
            if (!TryToConstrain(flat, pruner, threads))
                continue;
            network.MinimalConstraints = flat.MinimalConstraints;
            return;
        }
    }

    private static bool TryToConstrain(Network network, Pruner pruner, int threads)
    {
        Parts[] observed = DirectlyObserved(network, threads);
        if (!network.IsCalibrated && CoversAllAdjusted(observed, network.Points, threads))
            return true;
        Parts[] determined = RigidBodies.Determined(network, observed, threads);
        if (!network.IsCalibrated && !CoversAllAdjusted(determined, network.Points, threads))
            determined = AxisChains.Determined(network, determined);
        if (!network.IsCalibrated && CoversAllAdjusted(determined, network.Points, threads))
            return true;
        return new Determinability(new NetworkVariables(network), observed, determined, threads).TryToConstrain(pruner);
    }

    private static Parts[] DirectlyObserved(Network network, int threads)
    {
        Axis?[] axisOfKind = Array.ConvertAll(ObservationKind.All, kind => kind.ObservedAxis(network.Layout));
        int count = network.Points.Length;
        bool[][] isObserved = [new bool[count], new bool[count], new bool[count]];
        Ranges.For(network.Observations.Length, threads, (first, end) =>
        {
            foreach (ref readonly Observation observation in network.Observations.AsSpan(first..end))
            {
                if (observation.IsInUse && axisOfKind[observation.Kind.Number] is Axis axis)
                    isObserved[(int)axis][observation.From] = true;
            }
        });

        var parts = new Parts[count];
        Ranges.For(count, threads, (first, end) =>
        {
            for (int p = first; p < end; p++)
            {
                bool hasPlane = isObserved[(int)Axis.X][p] && isObserved[(int)Axis.Y][p];
                parts[p] = (hasPlane ? Parts.Plane : 0) | (isObserved[(int)Axis.Z][p] ? Parts.Height : 0);
            }
        });
        return parts;
    }

    private static bool CoversAllAdjusted(Parts[] known, Point[] points, int threads) =>
        !IndexSearch.Any(points.Length, threads, p =>
            (points[p].AdjustsPlane && !known[p].Has(Parts.Plane))
            || (points[p].AdjustsHeight && !known[p].Has(Parts.Height))
        );

    // True when all is determined; false when points had to change.
    private bool TryToConstrain(Pruner pruner)
    {
        bool[] moves = MovingVariables(_undecided);
        if (!moves.Contains(true))
            return true;
        if (pruner.HoldLooseHeights(p => moves[variables.Height[p]]))
            return false;

        List<FloatingPart> parts = FloatingPart.Find(Geometry, variables, moves);
        List<FloatingPart> freeNetworks = parts.FindAll(part => part.CanBeHeldBy(IsDatum));
        if (_network.Rules.ChoosesMissingDatum)
        {
            ChooseMissingDatum(Parts.Plane, parts, moves, freeNetworks);
            ChooseMissingDatum(Parts.Height, parts, moves, freeNetworks);
        }

        MinimalDatum datum = freeNetworks.Count == 0 ? new MinimalDatum([], moves) : BestDatum(freeNetworks);
        if (LosesItsDatum(datum) && DatumOnItsPoints(datum) is { } onPoints)
            datum = onPoints;
        if (_network.IsCalibrated)
            Calibrations.RequireDetermined(variables, datum.Moves);
        if (!datum.Moves.AsSpan(0, variables.CoordinateCount).Contains(true))
        {
            _network.MinimalConstraints = datum.Constraints;
            return true;
        }
        pruner.LeaveOut(
            p => datum.Moves[variables.Plane[p]],
            p => datum.Moves[variables.Height[p]],
            "its observations do not determine it, or do not tie it to the rest"
        );
        return false;
    }

    private bool LosesItsDatum(MinimalDatum datum) =>
        datum.Constraints.Length > 0 && CoordinateVariables.Where(IsDatum).All(v => datum.Moves[v]);

    // Datum points can also take up a configuration defect, as of a traverse that lacks a length.
    // Null if they do not take up all.
    private MinimalDatum? DatumOnItsPoints(MinimalDatum rigid)
    {
        double sigma = UsualSigma();
        IEnumerable<Unknown> unknowns = CoordinateVariables.Where(IsDatum).SelectMany(variables.UnknownsOf);
        MinimalDatum datum = new([], MovingVariables(_undecided));
        foreach (Unknown unknown in unknowns.Where(unknown => datum.Moves[unknown.Variable]).Take(MaxDefects))
            datum = Under([.. datum.Constraints, ConstraintOn(unknown, sigma)]);
        if (datum.Moves.Contains(true))
            return null;
        _network.Warnings.Add(
            "The network has a configuration defect, as when a length or an angle is missing. "
                + $"Of its {datum.Constraints.Length} defects, {rigid.Constraints.Length} move it as a whole. "
                + "The datum points take up all of them, so its shape rests on their starting values."
        );
        return datum;
    }

    private MinimalDatum Under(Observation[] constraints) =>
        new(constraints, MovingVariables(GenericGeometry.With(_undecided, variables, constraints)));

    private bool[] MovingVariables(Problem problem) =>
        NullSpace.MovingVariables(problem, problem.Start, StreamedSolver.For(problem, problem.Start, threads));

    private MinimalDatum BestDatum(List<FloatingPart> freeNetworks)
    {
        int size = freeNetworks.Sum(part => part.Size);
        double sigma = UsualSigma();
        MinimalDatum best = DatumOf(attempt: 0);
        for (int attempt = 1; attempt < MaxAttempts && VariablesPerLooseOne * LooseCount(best) > size; attempt++)
        {
            MinimalDatum tried = DatumOf(attempt);
            if (LooseCount(tried) < LooseCount(best))
                best = tried;
        }
        return best;

        MinimalDatum DatumOf(int attempt)
        {
            IEnumerable<Unknown> held = freeNetworks.SelectMany(part => part.ChooseMinimalConstraints(attempt));
            return Under([.. held.Select(unknown => ConstraintOn(unknown, sigma))]);
        }

        int LooseCount(MinimalDatum datum) => freeNetworks.Sum(part => part.Variables.Count(v => datum.Moves[v]));
    }

    private bool IsDatum(int variable) =>
        variables.PartOf(variable) switch
        {
            Parts.Plane => _network.Points[variables.PointOf(variable)].Plane == Role.Datum,
            Parts.Height => _network.Points[variables.PointOf(variable)].Height == Role.Datum,
            _ => false,
        };

    // With too little control and no datum points, the largest floating part rests on all of its points.
    private void ChooseMissingDatum(Parts sort, List<FloatingPart> parts, bool[] moves, List<FloatingPart> freeNetworks)
    {
        int[] adjusted = [.. CoordinateVariables.Where(v => IsOfSort(v) && !variables.IsFixed(v))];
        FloatingPart? largest = parts.Where(part => part.Variables.Any(IsOfSort)).MaxBy(part => part.Size);
        if (largest is null || adjusted.Any(IsDatum))
            return;

        // Where anything else is determined, the part is merely cut off. One observed point does not stop a turn.
        int enoughObserved = sort == Parts.Plane ? 2 : 1;
        bool isAnyDetermined = adjusted.Any(v => !moves[v] && !Geometry.IsFixed[v]);
        if (isAnyDetermined || adjusted.Count(v => Geometry.IsFixed[v]) >= enoughObserved)
            return;

        foreach (int variable in largest.Variables)
            MakeDatum(variable);
        freeNetworks.Add(largest);
        string warning =
            "The fixed and observed points do not hold the network. It is adjusted as a free network, as close as "
            + $"possible to the starting values of all its points; {_network.Rules.FreeNetworkAdvice}.";
        if (!_network.Warnings.Contains(warning))
            _network.Warnings.Add(warning);

        bool IsOfSort(int variable) => variables.PartOf(variable) == sort;
    }

    private void MakeDatum(int variable)
    {
        Parts part = variables.PartOf(variable);
        if (part == Parts.Plane)
            _network.Points[variables.PointOf(variable)].Plane = Role.Datum;
        else if (part == Parts.Height)
            _network.Points[variables.PointOf(variable)].Height = Role.Datum;
    }

    // A weight like the others' keeps the normal matrix well conditioned.
    private double UsualSigma()
    {
        IEnumerable<Observation> lengths = _network.Observations.Where(o => o.Use == Use.Observed && !o.Kind.IsAngular);
        return Robust.Median(lengths.Select(length => length.Sigma).DefaultIfEmpty(FallbackSigma));
    }

    private Observation ConstraintOn(Unknown unknown, double sigma)
    {
        int index = variables.PointOf(unknown.Variable);
        Point point = _network.Points[index];
        Axis axis = variables.AxisOf(unknown.Variable, unknown.Component);
        double start = point.Coordinates[axis];
        return new Observation(ObservationKind.Observing(axis), start, sigma, index) { Line = point.Line };
    }

    /// <summary>Minimal constraints, and for each variable whether it can still move under them.</summary>
    private sealed record MinimalDatum(Observation[] Constraints, bool[] Moves);
}
