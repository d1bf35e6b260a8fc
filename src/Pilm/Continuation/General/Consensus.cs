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
/// <param name="budget">For all groups together.</param>
internal sealed class Consensus(Problem given, Problem plain, Budget budget)
{
    // With half of the terms wrong, so many subsets are free of them on average, up to four terms to a subset.
    private const int CleanSubsets = 16;
    private const int MaxSubsets = 256;

    // A subset is so small that its descent costs little more than setting it up.
    private const int WorkOfSubset = 250;
    private const int IterationsOfSubset = 15;
    private const int Polished = 3;

    private readonly SeededRandom _random = new(1);
    private readonly ILookup<int, Bound> _boundsOf = plain.Bounds.ToLookup(bound => bound.Unknown);
    private long _work;

    /// <summary>The values, with those of each group of the suspects at any better minimum that was found.</summary>
    public double[] Improve(double[] x, int[] suspects)
    {
        int[][] groups = [.. Joined(suspects)];
        var parts = groups.Zip(Neighbourhood.TermsOf(plain, groups), Neighbourhood.TermsOf(given, groups));
        double[] improved = [.. x];
        foreach (var (group, part, raw) in parts.TakeWhile(_ => budget.Allows(_work)))
            Improve(improved, group, part, raw.Batches);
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

    private void Improve(double[] x, int[] group, Subproblem part, TermBatch[] raw)
    {
        int[] unknowns = Values.UnknownsOf(plain.Offset, group);
        Bound[] bounds = [.. unknowns.SelectMany((k, own) => _boundsOf[k].Select(b => b with { Unknown = own }))];
        Problem robust = Neighbourhood.Pose(plain, part, group.Length, x, bounds);
        if (!Descents.IsSmall(robust))
            return;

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
        _work += count * WorkOfSubset;

        // A subset may have two solutions, like two ranges, so it is begun from two places by turns.
        double[] first = [.. robust.Start];
        Values.Gather(plain.Start, plain.Offset, group).CopyTo(first, 0);
        IEnumerable<double[]> starts = Enumerable
            .Range(0, count)
            .Select(tried => robust.With([.. Draw(doubted, size, robust.VariableCount), .. trusted]))
            .Select((subset, tried) => Descents.Try(subset, tried % 2 == 0 ? first : robust.Start, IterationsOfSubset))
            .Where(end => double.IsFinite(end.Cost))
            .Select(end => Descents.Try(robust, end.X, iterations: 0))
            .Where(start => double.IsFinite(start.Cost))
            .OrderBy(start => start.Cost)
            .Select(start => start.X);
        Minimum lowest = new Multistart(robust, budget.ThrowIfStopped).Try(starts.Take(Polished));
        if (!(lowest.Cost < Fit.Of(robust, robust.Start).Cost))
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
}
