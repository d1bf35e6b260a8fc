using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;

namespace Pilm.Networks.Statistics;

/// <summary>
/// The points that a mistake could move far without failing a test: a side shot, an open traverse, all of a part that
/// hangs on one. One solve makes all such mistakes at once, each as large as could stay hidden, and sees what moves.
/// </summary>
/// <param name="adjustment">The result, with its tests.</param>
internal sealed class UncheckedPoints(Adjustment adjustment)
{
    // Random mistakes can cancel at a point, but hardly twice.
    private const int Draws = 2;

    // A mistake moves the points that do not rest on it by about their standard deviation at most.
    private const double MinSigmasMoved = 20;

    // Keeps a mistake finite, and what rounding leaks of it small.
    private const double MinRedundancy = 1e-10;

    // The model is linear, and mistakes at this share of their size take no angle round the circle.
    private const double Miniature = 1e-6;

    private readonly List<UncheckedError> _errors = UncheckedError.In(adjustment, adjustment.Tests!);

    private Network Network => adjustment.Network;

    private IEnumerable<int> AdjustedPoints =>
        Enumerable.Range(0, Network.Points.Length).Where(point => Network.Points[point].IsAdjusted);

    /// <param name="system">Factorised at the result.</param>
    /// <param name="weighted">The observations as that system has them.</param>
    public int[] Find(INormalSystem system, Observation[] weighted)
    {
        if (adjustment.DegreesOfFreedom <= 0)
            return [.. AdjustedPoints];
        if (_errors.Count == 0)
            return [];

        double[][] movements = Movements(system, weighted);
        int[] moved = [.. AdjustedPoints.Where(point => movements.Any(movement => IsMoved(point, movement)))];

        // A free network may be held at an unchecked point, and then it is all the others that move.
        bool mayBeHeldAtOne = adjustment.Defect > 0 && 2 * moved.Length > AdjustedPoints.Count();
        return mayBeHeldAtOne ? WithoutSolving() : moved;
    }

    /// <summary>The least checked points of each unchecked observation. That misses what hangs on them.</summary>
    public int[] WithoutSolving()
    {
        HashSet<int> inError = [.. _errors.SelectMany(error => error.Observations)];
        var checks = new int[Network.Points.Length];
        foreach (int index in adjustment.IndicesWhere(index => !inError.Contains(index)))
        {
            ref readonly Observation observation = ref adjustment.Observations[index];
            for (int slot = 0; observation.IsInUse && slot < observation.PointCount; slot++)
                checks[observation.PointAt(slot)]++;
        }
        return [.. inError.SelectMany(LeastChecked).Distinct().Order()];

        IEnumerable<int> LeastChecked(int index)
        {
            int[] points = Array.FindAll(adjustment.Observations[index].Points, p => Network.Points[p].IsAdjusted);
            return points.Where(point => checks[point] == points.Min(other => checks[other]));
        }
    }

    private double[][] Movements(INormalSystem system, Observation[] weighted)
    {
        Observation[] observations = OnlyThoseConcerned(weighted);
        double[] unspoiled = GradientOf(observations);
        var random = new SeededRandom(seed: 1);
        var movements = new double[Draws][];
        for (int draw = 0; draw < Draws; draw++)
        {
            foreach (UncheckedError error in _errors)
            {
                double sigmas = Miniature / Math.Sqrt(Math.Max(MinRedundancy, error.Redundancy));
                double size = Math.CopySign(1 + random.NextDouble(), random.NextDouble() - 0.5) * sigmas;
                foreach (int index in error.Observations)
                    observations[index].Value =
                        weighted[index].Value + size * adjustment.SigmaOf(error.Observations[0]);
            }
            movements[draw] = system.Substitute(Vector.Difference(unspoiled, GradientOf(observations)));
        }
        return movements;
    }

    // A mistake pulls on its own term alone, which for a correlated observation is its whole group.
    private Observation[] OnlyThoseConcerned(Observation[] weighted)
    {
        var isConcerned = new bool[weighted.Length];
        foreach (int index in _errors.SelectMany(error => error.Observations))
            isConcerned[index] = true;
        foreach (CorrelatedGroup group in Network.Groups)
        {
            Span<bool> members = isConcerned.AsSpan(group.First, group.Count);
            members.Fill(members.Contains(true));
        }

        Observation[] concerned = [.. weighted];
        for (int index = 0; index < concerned.Length; index++)
            concerned[index].Use = isConcerned[index] ? concerned[index].Use : Use.Dropped;
        return concerned;
    }

    private double[] GradientOf(Observation[] observations)
    {
        NetworkVariables variables = adjustment.Variables;
        ObservedBatch[] batches = new NetworkTerms(variables).Whitened(observations, adjustment.Reweighting.Rejected);
        Problem problem = variables.ProblemOf([.. batches.Select(batch => batch.Terms)], []);
        return JacobianRows.GradientAndDiagonal(problem, adjustment.X).Gradient;
    }

    private bool IsMoved(int point, double[] movement)
    {
        Coordinates moved = adjustment.Variables.ValuesOf(point, movement, absent: 0);
        return Math.Sqrt(moved.Dot(moved)) > Miniature * MinSigmasMoved * adjustment.Precision!.LargestAPriori(point);
    }
}
