using Pilm.Sparse;

namespace Pilm.Model;

/// <summary>Terms that no free variable enters. Left in, their cost would hide the gains of all others.</summary>
internal static class FixedTerms
{
    /// <summary>
    /// The problem without them, and their cost. If that is not finite they stay, so that the run fails.
    /// </summary>
    public static (Problem Moving, double Cost) Remove(Problem problem)
    {
        if (!problem.IsFixed.Contains(true))
            return (problem, 0);

        int[] same = Indices.Identity(problem.VariableCount);
        List<TermBatch> rest = [];
        List<TermBatch> removed = [];
        foreach (TermBatch batch in problem.Batches)
        {
            int[] all = Indices.Identity(batch.Count);
            int[] constant = Array.FindAll(all, term => IsConstant(problem, batch.VariablesOf(term)));
            if (constant.Length > 0)
                removed.Add(batch.Select(constant, same).UnderItsLoss());
            if (constant.Length < all.Length)
                rest.Add(constant.Length == 0 ? batch : batch.Select([.. all.Except(constant)], same));
        }

        double cost = Fit.Of(removed, problem.Offset, problem.Start).Cost;
        return double.IsFinite(cost) ? (problem.With([.. rest], problem.Constraints), cost) : (problem, 0);
    }

    private static bool IsConstant(Problem problem, ReadOnlySpan<int> variables)
    {
        foreach (int v in variables)
        {
            if (!problem.IsFixed[v])
                return false;
        }
        return true;
    }
}
