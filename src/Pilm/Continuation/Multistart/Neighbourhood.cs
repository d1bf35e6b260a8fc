using Pilm.Model;
using Pilm.Model.Domains;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>A few variables that may be caught in a poor local minimum.</summary>
/// <param name="Variables">They are free, and no other neighbourhood has any of them.</param>
/// <param name="Starts">Other values to start them from, each with the variables end to end.</param>
/// <param name="ResidualCap">For <see cref="Multistart.TruncatedCost"/>, by which its minima are compared.</param>
internal sealed record Neighbourhood(int[] Variables, double[][] Starts, double ResidualCap = double.PositiveInfinity)
{
    /// <summary>For each of some disjoint groups of variables, all terms that name any of them.</summary>
    public static IEnumerable<Subproblem> TermsOf(Problem whole, int[][] groups)
    {
        int[] groupOf = Indices.Filled(whole.VariableCount, -1);
        foreach (var (index, group) in groups.Index())
            Array.ForEach(group, v => groupOf[v] = index);
        List<int>[][] terms = Array.ConvertAll(whole.Batches, batch => batch.TermsOfGroups(groupOf, groups.Length));
        int[] local = Indices.Filled(whole.VariableCount, -1);
        return groups.Select(
            (group, g) => Subproblem.Of(whole.Batches, Array.ConvertAll(terms, all => all[g].ToArray()), group, local)
        );
    }

    /// <summary>One such group's own problem, which starts at these values and holds all around it there.</summary>
    public static Problem Pose(Problem whole, Subproblem part, int freeCount, double[] x, Bound[] bounds)
    {
        bool[] isHeld = [.. part.Variables.Select((_, i) => i >= freeCount)];
        TermBatch[] batches = Array.FindAll(part.Batches, batch => batch.Count > 0);
        return new Problem(Indices.Gather(whole.Sizes, part.Variables), isHeld, Own(x), batches)
        {
            General = whole.General is { } sizes ? new UnknownSizes(Own(sizes.Usual), Own(sizes.Floors)) : null,
            Bounds = bounds,
        };

        double[] Own(double[] all) => Values.Gather(all, whole.Offset, part.Variables);
    }
}
