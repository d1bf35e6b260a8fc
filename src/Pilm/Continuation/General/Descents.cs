using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>Minimisations that a run makes beside its own, in this process, to test where it has ended.</summary>
internal static class Descents
{
    // Up to here an iteration takes about a millisecond, so that a whole descent needs no checkpoint.
    private const int MaxSmallUnknowns = 50;
    private const double MaxSmallWork = 2e6;

    private const int MaxSmallIterations = 1000;
    private const int MaxLargeIterations = 50;

    // Random starts, the last of them ten times each unknown's size away.
    private const int Scattered = 24;
    private const double FirstScatter = 0.1;
    private const double LastScatter = 10;

    public static bool IsSmall(Problem problem) =>
        problem.UnknownCount <= MaxSmallUnknowns
        && problem.ResidualCount * Math.Pow(problem.UnknownCount, 2) <= MaxSmallWork;

    public static Minimum From(Problem problem, double[] start, RegionShape shape = RegionShape.ByEffect) =>
        Within(IsSmall(problem) ? MaxSmallIterations : MaxLargeIterations, problem, start, shape);

    /// <summary>From one start of many, which only has to show its minimum. Its cost may not be finite.</summary>
    public static Minimum Try(Problem problem, double[] start, int iterations = MaxLargeIterations)
    {
        try
        {
            return Within(iterations, problem, start, RegionShape.ByEffect);
        }
        catch (Exception error) when (DomainError.Is(error))
        {
            return new Minimum(start, double.PositiveInfinity);
        }
    }

    private static Minimum Within(int iterations, Problem problem, double[] start, RegionShape shape)
    {
        LinearSolver solver = IsSmall(problem) ? LinearSolver.DenseQr : LinearSolver.SparseCholesky;
        var model = LinearModel.Create(problem, solver, threads: 1);
        IMethod method = new BoundedMethod(
            TrustRegionMinimiser.With(new RegionRule(model, Convergence.For(problem.UnknownCount), shape)),
            problem
        );
        return method.Descend(start, iterations);
    }

    /// <summary>Random values at growing distances.</summary>
    public static IEnumerable<double[]> StartsAround(Problem problem, double[] x, Budget budget)
    {
        var random = new SeededRandom(1);
        int count = budget.TriesOn(problem.ResidualCount, 2, Scattered);
        for (int tried = 0; tried < count; tried++)
        {
            double scatter = FirstScatter * Math.Pow(LastScatter / FirstScatter, tried / (count - 1.0));
            double[] start = [.. x];
            foreach (int k in problem.FreeUnknowns)
                start[k] += scatter * Math.Max(Math.Abs(x[k]), problem.General!.Usual[k]) * random.NextGaussian();
            yield return start;
        }
    }

    /// <summary>The least cost that is left with one unknown held at a value.</summary>
    public static double Holding(Problem problem, double[] x, int unknown, double value)
    {
        int variable = Array.FindLastIndex(problem.Offset, first => first <= unknown);
        var domains = new Domain?[problem.VariableCount];
        var domain = Domain.Whole(problem.Sizes[variable]);
        domain.IsHeld[unknown - problem.Offset[variable]] = true;
        domains[variable] = domain;

        double[] moved = [.. x];
        moved[unknown] = value;
        Problem held = new Parametrised(problem, domains, moved).Problem;
        return From(held, held.Start).Cost;
    }
}
