using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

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

        int[] moved = [.. Movements(system, weighted).SelectMany(MovedBy).Distinct().Order()];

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
        // A mistake pulls on its own term alone, but correlated terms can only be made from all observations.
        int[] indices =
            Network.Groups.Length == 0
                ? [.. _errors.SelectMany(error => error.Observations).Distinct().Order()]
                : [.. Enumerable.Range(0, weighted.Length)];
        Observation[] observations = Indices.Gather(weighted, indices);
        if (Network.Groups.Length > 0)
            DropUnconcerned(observations);
        double[] unspoiled = GradientOf(observations);

        var random = new SeededRandom(seed: 1);
        var movements = new double[Draws][];
        for (int draw = 0; draw < Draws; draw++)
        {
            foreach (UncheckedError error in _errors)
            {
                double hidden =
                    adjustment.SigmaOf(error.Observations[0]) / Math.Sqrt(Math.Max(MinRedundancy, error.Redundancy));
                double size = Math.CopySign(1 + random.NextDouble(), random.NextDouble() - 0.5) * Miniature * hidden;
                foreach (int index in error.Observations)
                    observations[Array.BinarySearch(indices, index)].Value = weighted[index].Value + size;
            }
            movements[draw] = system.Substitute(Vector.Difference(unspoiled, GradientOf(observations)));
        }
        return movements;
    }

    private void DropUnconcerned(Observation[] observations)
    {
        var isConcerned = new bool[observations.Length];
        foreach (int index in _errors.SelectMany(error => error.Observations))
            isConcerned[index] = true;
        foreach (CorrelatedGroup group in Network.Groups)
        {
            Span<bool> members = isConcerned.AsSpan(group.First, group.Count);
            members.Fill(members.Contains(true));
        }
        for (int index = 0; index < observations.Length; index++)
        {
            if (!isConcerned[index])
                observations[index].Use = Use.Dropped;
        }
    }

    private double[] GradientOf(Observation[] observations)
    {
        NetworkVariables variables = adjustment.Variables;
        ObservedBatch[] batches = new NetworkTerms(variables).Whitened(observations, adjustment.Reweighting.Rejected);
        return JacobianRows.Gradient([.. batches.Select(batch => batch.Terms)], variables.Offset, adjustment.X);
    }

    private List<int> MovedBy(double[] movement) =>
        Ranges.Collect(Network.Points.Length, adjustment.Threads, (first, end) => MovedBy(movement, first, end));

    [MethodImpl(Hot)]
    private List<int> MovedBy(double[] movement, int first, int end)
    {
        List<int> points = [];
        for (int point = first; point < end; point++)
        {
            Coordinates moved = adjustment.Variables.ValuesOf(point, movement, absent: 0);
            double limit = Miniature * MinSigmasMoved * adjustment.Precision!.LargestAPriori(point);
            if (Network.Points[point].IsAdjusted && moved.Dot(moved) > limit * limit)
                points.Add(point);
        }
        return points;
    }
}
