using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>
/// A penalty can end in a local minimum of the violation. This looks further before that is called a conflict.
/// </summary>
internal static class Feasibility
{
    // Random starts, the last of them ten times each unknown's size away.
    private const int Scattered = 24;
    private const double FirstScatter = 0.1;
    private const double LastScatter = 10;

    /// <summary>Values that meet every constraint, or null if none were found.</summary>
    public static double[]? Search(Problem problem, double[] x)
    {
        Problem violations = problem.With(problem.Constraints);
        IEnumerable<double[]> starts = [x, problem.Start];
        if (Descents.IsSmall(violations))
            starts = starts.Concat(Around(problem, x));

        return starts
            .Select(start => Descents.From(violations, start).X)
            .FirstOrDefault(end =>
                Array.TrueForAll(TermReader.ResidualsOf(violations.Batches, problem.Offset, end), row =>
                    Math.Abs(row) <= 1
                )
            );
    }

    private static IEnumerable<double[]> Around(Problem problem, double[] x)
    {
        var random = new SeededRandom(1);
        for (int tried = 0; tried < Scattered; tried++)
        {
            double scatter = FirstScatter * Math.Pow(LastScatter / FirstScatter, tried / (Scattered - 1.0));
            double[] start = [.. x];
            foreach (int k in problem.FreeUnknowns)
                start[k] += scatter * Math.Max(Math.Abs(x[k]), problem.General!.Usual[k]) * random.NextGaussian();
            yield return start;
        }
    }
}
