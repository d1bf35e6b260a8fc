using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>
/// Starts for variables that their losses have left with few terms: the fits of random elemental subsets, as in
/// Rousseeuw's least trimmed squares. All other variables are held.
/// </summary>
/// <param name="given">With its losses not yet applied.</param>
/// <param name="plain">The same batches under their losses, then any penalties.</param>
internal sealed class Consensus(Problem given, Problem plain)
{
    // With half of the terms wrong, so many subsets are free of them on average, up to four terms to a subset.
    private const int CleanSubsets = 16;
    private const int MaxSubsets = 256;

    // For all groups together, beside one for each variable of the problem.
    private const int SubsetsOfAnyProblem = 2000;

    private const int IterationsOfSubset = 15;
    private const int Polished = 3;

    private readonly SeededRandom _random = new(1);
    private readonly int[] _local = Indices.Filled(plain.VariableCount, -1);
    private readonly ILookup<int, Bound> _boundsOf = plain.Bounds.ToLookup(bound => bound.Unknown);
    private int _subsetsLeft = SubsetsOfAnyProblem + plain.VariableCount;

    /// <summary>The values, with those of each group of the suspects at any better minimum that was found.</summary>
    public double[] Improve(double[] x, int[] suspects)
    {
        int[][] groups = [.. Joined(suspects)];
        int[] groupOf = Indices.Filled(plain.VariableCount, -1);
        foreach (var (index, group) in groups.Index())
            Array.ForEach(group, v => groupOf[v] = index);
        List<int>[][] terms = Array.ConvertAll(plain.Batches, batch => batch.TermsOfGroups(groupOf, groups.Length));

        double[] improved = [.. x];
        for (int g = 0; g < groups.Length && _subsetsLeft > 0; g++)
            Improve(improved, groups[g], Array.ConvertAll(terms, ofBatch => ofBatch[g].ToArray()));
        return improved;
    }

    // Those that share a term, in the order of the suspects.
    private IEnumerable<int[]> Joined(int[] suspects)
    {
        bool[] isHeld = Array.ConvertAll(plain.IsFixed, _ => true);
        Array.ForEach(suspects, v => isHeld[v] = false);
        var sets = new Problem(plain.Sizes, isHeld, plain.Start, plain.Batches).CoupledSets();
        Dictionary<int, int> rank = suspects.Index().ToDictionary(each => each.Item, each => each.Index);
        return sets.OrderBy(set => set.Min(v => rank[v])).Select(set => set.ToArray());
    }

    private void Improve(double[] x, int[] group, int[][] terms)
    {
        var part = Subproblem.Of(plain.Batches, terms, group, _local);
        Problem robust = Pose(part, group.Length, x);
        if (!Descents.IsSmall(robust))
            return;

        TermBatch[] raw = Subproblem.Of(given.Batches, terms, part.Variables, _local).Batches;
        TermBatch[] trusted =
        [
            .. part.Batches.Where((batch, b) => batch.Count > 0 && raw.ElementAtOrDefault(b)?.Loss is null),
        ];
        (TermBatch Batch, int Term)[] doubted =
        [
            .. raw.Where(batch => batch.Loss is not null)
                .SelectMany(batch => Enumerable.Range(0, batch.Count).Select(term => (batch, term))),
        ];
        int size = (robust.UnknownCount - 1) / doubted.Min(each => each.Batch.Kind.Rows) + 1;
        int count = (int)Math.Min(MaxSubsets, CleanSubsets * Math.Pow(2, size));
        _subsetsLeft -= count;

        // A subset may have two solutions, like two ranges, so it is begun from two places by turns.
        double[] first = [.. robust.Start];
        Values.Gather(plain.Start, plain.Offset, group).CopyTo(first, 0);
        Iterate? lowest = Enumerable
            .Range(0, count)
            .Select(tried => robust.With([.. Draw(doubted, size, robust.VariableCount), .. trusted]))
            .Select((subset, tried) => Descents.Try(subset, tried % 2 == 0 ? first : robust.Start, IterationsOfSubset))
            .Where(end => double.IsFinite(end.Fit.Cost))
            .Select(end => Descents.Try(robust, end.X, iterations: 0))
            .Where(start => double.IsFinite(start.Fit.Cost))
            .OrderBy(start => start.Fit.Cost)
            .Take(Polished)
            .Select(start => Descents.Try(robust, start.X))
            .MinBy(end => end.Fit.Cost);
        if (lowest is null || !(lowest.Fit.Cost < Fit.Of(robust, robust.Start).Cost))
            return;

        // Where the noise is understated, countless minorities agree by chance, and none is worth moving to.
        long kept = Misfit.KeptRows(raw, robust.Offset, lowest.X);
        long keptBefore = Misfit.KeptRows(raw, robust.Offset, robust.Start);
        if (2 * kept >= raw.Sum(batch => batch.RowCount) || kept >= 2 * keptBefore)
            Values.Scatter(lowest.X, plain.Offset, group, x);
    }

    private IEnumerable<TermBatch> Draw((TermBatch Batch, int Term)[] terms, int count, int variableCount)
    {
        count = Math.Min(count, terms.Length);
        for (int i = 0; i < count; i++)
        {
            int other = i + _random.Next(terms.Length - i);
            (terms[i], terms[other]) = (terms[other], terms[i]);
        }
        int[] same = Indices.Identity(variableCount);
        return terms[..count].Select(each => each.Batch.Select([each.Term], same));
    }

    private Problem Pose(Subproblem part, int freeCount, double[] x)
    {
        int[] unknowns = new int[part.Variables[..freeCount].Sum(v => plain.Sizes[v])];
        JacobianRows.UnknownsOf(part.Variables.AsSpan(0, freeCount), plain.Offset, unknowns);
        return new Problem(
            Indices.Gather(plain.Sizes, part.Variables),
            [.. part.Variables.Select((_, i) => i >= freeCount)],
            Own(x),
            Array.FindAll(part.Batches, batch => batch.Count > 0)
        )
        {
            General = new UnknownSizes(Own(plain.General!.Usual), Own(plain.General.Floors)),
            Bounds =
            [
                .. unknowns.SelectMany((k, local) => _boundsOf[k].Select(bound => bound with { Unknown = local })),
            ],
        };

        double[] Own(double[] all) => Values.Gather(all, plain.Offset, part.Variables);
    }
}
