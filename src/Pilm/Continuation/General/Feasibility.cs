using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// A penalty can end in a local minimum of the violation. This looks further before that is called a conflict.
/// </summary>
internal static class Feasibility
{
    /// <summary>Values that meet every constraint, or null if none were found.</summary>
    public static double[]? Search(Problem problem, double[] x, Budget budget)
    {
        Problem violations = problem.With(problem.Constraints);
        IEnumerable<double[]> starts = [x, problem.Start];
        if (Descents.IsSmall(violations))
            starts = starts.Concat(Descents.StartsAround(problem, x, budget));

        return starts
            .TakeWhile(_ => budget.Allows(spent: 0))
            .Select(start => Descents.From(violations, start).X)
            .FirstOrDefault(end =>
                Array.TrueForAll(TermReader.ResidualsOf(violations.Batches, problem.Offset, end), row =>
                    Math.Abs(row) <= 1
                )
            );
    }
}
