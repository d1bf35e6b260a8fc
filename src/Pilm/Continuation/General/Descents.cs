using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>Minimisations that a run makes beside its own, in this process, to test where it has ended.</summary>
internal static class Descents
{
    // Up to here an iteration takes about a millisecond, so that a whole descent needs no checkpoint.
    private const int MaxSmallUnknowns = 50;
    private const double MaxSmallWork = 2e6;

    private const int MaxSmallIterations = 1000;
    private const int MaxLargeIterations = 50;

    public static bool IsSmall(Problem problem) =>
        problem.UnknownCount <= MaxSmallUnknowns
        && problem.ResidualCount * Math.Pow(problem.UnknownCount, 2) <= MaxSmallWork;

    public static Iterate From(Problem problem, double[] start, RegionShape shape = RegionShape.ByEffect)
    {
        bool isSmall = IsSmall(problem);
        var model = LinearModel.Create(
            problem,
            isSmall ? LinearSolver.DenseQr : LinearSolver.SparseCholesky,
            threads: 1
        );
        IMethod method = new BoundedMethod(
            new TrustRegion(model, Convergence.For(problem.UnknownCount), shape),
            problem
        );
        return method.Descend(start, isSmall ? MaxSmallIterations : MaxLargeIterations);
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
        return From(held, held.Start).Fit.Cost;
    }
}
