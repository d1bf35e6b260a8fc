using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>How many of a variable's rows its losses keep.</summary>
internal readonly record struct Support(int Variable, int Unknowns, long Kept, long Rows)
{
    /// <summary>Whether other rows could outvote them, as some agree with any fit. Rousseeuw's bound.</summary>
    public bool IsWeak => Kept < Rows && 2 * Kept <= Rows + Unknowns;

    public bool IsMinority => 2 * Kept < Rows;
}

/// <summary>Where the residuals of a program's problem disagree with the noise that it states.</summary>
internal static class Misfit
{
    // A loss has let go of a term that has less than this share of its weight: at about 4 σ, by the usual scales.
    private const double KeptWeight = 0.25;

    /// <summary>
    /// The sigma ratio of the terms with a noise and no loss, if it is raised and no chance. Otherwise null.
    /// </summary>
    /// <param name="problem">With its losses not yet applied.</param>
    /// <param name="x">Where.</param>
    /// <param name="cost">Of all terms there.</param>
    public static double? GrossRatio(Problem problem, double[] x, double cost)
    {
        TermBatch[] stated = Array.FindAll(problem.Batches, batch => batch.Loss is null && HasNoise(batch.Kind));
        if (stated.Length == 0)
            return null;

        double share = (double)stated.Sum(batch => batch.RowCount) / problem.ResidualCount;
        double freedom = Math.Max(1, share * problem.DegreesOfFreedom);
        return GrossOf(cost) is null ? null : GrossOf(Fit.Of(stated, problem.Offset, x).Cost);

        double? GrossOf(double part) =>
            part - freedom / 2 > Multistart.ClearlyWorse
            && Math.Sqrt(2 * part / freedom) is > Multistart.RaisedSigmas and var ratio
                ? ratio
                : null;
    }

    /// <summary>The free variables whose support is weak, the weakest first.</summary>
    public static Support[] WeaklySupported(Problem problem, double[] x)
    {
        if (Array.TrueForAll(problem.Batches, batch => batch.Loss is null))
            return [];

        var kept = new long[problem.VariableCount];
        var all = new long[problem.VariableCount];
        foreach (TermBatch batch in problem.Batches)
        {
            int rows = batch.Kind.Rows;
            foreach (var (term, isKept) in AreKept(batch, problem.Offset, x).Index())
            {
                foreach (int v in batch.VariablesOf(term))
                {
                    all[v] += rows;
                    kept[v] += isKept ? rows : 0;
                }
            }
        }
        return
        [
            .. problem
                .FreeVariables.Select(v => new Support(v, problem.Sizes[v], kept[v], all[v]))
                .Where(support => support.IsWeak)
                .OrderBy(support => (double)support.Kept / support.Rows),
        ];
    }

    public static long KeptRows(TermBatch[] batches, int[] offset, double[] x) =>
        batches.Sum(batch => (long)batch.Kind.Rows * AreKept(batch, offset, x).Count(isKept => isKept));

    private static IEnumerable<bool> AreKept(TermBatch batch, int[] offset, double[] x)
    {
        if (batch.Loss is not { } loss)
            return Enumerable.Repeat(true, batch.Count);

        double least = KeptWeight * loss.Weight(0);
        return TermReader
            .ResidualsOf(batch, offset, x)
            .Chunk(batch.Kind.Rows)
            .Select(rows => !(loss.Weight(Vector.Dot(rows, rows)) < least));
    }

    private static bool HasNoise(ResidualKind kind) => kind is NoisyKind or ParametrisedKind { Inner: NoisyKind };
}
