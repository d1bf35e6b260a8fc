using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What PILM is composed of.</summary>
/// <param name="Inner">Joins the blocks' solves into a step.</param>
/// <param name="Damping">Chooses μ.</param>
/// <param name="LineSearch">Chooses how much of the step to take. It is told costs alone.</param>
/// <param name="Local">Null for no local damping and no patches.</param>
internal sealed record PilmParts(IInnerSolver Inner, IDampingRule Damping, ILineSearch LineSearch, LocalRules? Local);

/// <summary>
/// The outer iteration of Fodor, Jakovetić, Krejić and Malaspina, "Parallel Inexact Levenberg-Marquardt Method".
/// </summary>
internal sealed class PilmMethod(BlockTeam team, PilmParts parts, Convergence convergence, int unknowns)
    : Method<PilmState>
{
    public const string DivergenceWarning =
        "The fixed-point iteration diverges: the blocks are coupled too tightly for this damping.";

    // For a large problem, whose outer iterations are limited by the nonlinearity and not by the inner solve.
    private const double LargeProblemForcingTerm = 0.03;

    public override void Restore(Iterate at) => team.SetValues(at.X, at.DampingLevels);

    protected override PilmState Read(StoredState stored) => PilmState.Read(stored);

    protected override (Iterate, PilmState) Start(Iterate at, StartKind kind)
    {
        Magnitudes start = team.Measure();
        double typical = start.TypicalDiagonal;
        double largest = Math.Max(start.LargestDiagonal, typical);
        Iterate first = at with { Fit = start.Fit, Mu = DampingLimits.FirstMu(parts.Damping, start, kind) };
        return (first, new PilmState(typical, largest, DampingLimits.Negligible * typical, WasSmall: false));
    }

    protected override StepResult Step(Iterate current, PilmState state, StepContext context)
    {
        double mu = parts.Damping.BeforeStep(current.Mu, team.Measure);
        InnerResult inner = ComputeStep(current, state, mu);
        while (!inner.HasStep)
        {
            // Damping as large as the matrix mends any rounding, so the numbers themselves are at fault.
            if (!(mu < state.LargestDiagonal))
                return StepResult.NotFinite(current, state, new StepSummary(mu, 0, 0));
            mu = Math.Max(DampingLimits.GrowthAfterFailure * mu, state.MinMu);
            state = state with { MinMu = mu };
            inner = ComputeStep(current, state, mu);
        }

        double cost = current.Fit.Cost;
        Trial full = team.Try(1, inner.LastUpdate);
        bool isSmall = inner.IsSolved && convergence.IsSmall(full.Step, cost);
        var (length, reached) = Search(full, cost, isSmall, state, context);
        var quality = new StepQuality(full, cost, length, isSmall) { InnerDiverged = inner.Stop == InnerStop.Diverged };

        Iterate next = current;
        if (length > 0)
            next = Accept(current, reached, parts.Local?.PatchesAfter(quality, reached, mu, context));

        double undampedMu = Math.Max(state.MinMu, parts.Damping.Floor);
        bool hasConverged = inner.IsSolved && convergence.IsMet(full, cost, mu, undampedMu);
        next = next with { Mu = parts.Damping.AfterStep(mu, state.MinMu, quality) };
        return new StepResult(next, state with { WasSmall = isSmall }, new StepSummary(mu, length, inner.Rounds))
        {
            Termination = hasConverged ? Termination.Converged : null,
            Warning = quality.InnerDiverged ? DivergenceWarning : null,
        };
    }

    private InnerResult ComputeStep(Iterate current, PilmState state, double mu)
    {
        var damping = new BlockDamping(mu, parts.Local is null ? null : LocalRules.DampingAt(mu, state));
        double forcingTerm = LargeProblemForcingTerm * Convergence.SizeFactor(unknowns);
        double cost = current.Fit.Cost;
        var tolerance = new InnerTolerance(forcingTerm, convergence.Tolerance * cost, Convergence.Rounding * cost);
        return parts.Inner.Solve(team.Damped(damping, current.DampingLevels), tolerance);
    }

    private (double Length, Fit Reached) Search(
        Trial full,
        double cost,
        bool isSmall,
        PilmState state,
        StepContext context
    )
    {
        // At the minimum, rounding can leave a slope of zero. The step is still worth its one trial.
        double slope = Math.Min(full.Step.Slope, -double.Epsilon);
        var start = new LineStart(cost, slope)
        {
            IsSmall = isSmall,
            GradientSquares = full.Step.GradientSquares,
            LargestDiagonal = state.LargestDiagonal,
            Iteration = context.Iteration,
        };
        StepSearch search = parts.LineSearch.Begin(start);

        Fit reached = full.Fit;
        while (!search.IsDone)
        {
            if (search.Trials > 0)
                reached = team.Try(search.Length).Fit;
            search.Observe(reached.Cost);
        }
        return (search.Length, reached);
    }

    private Iterate Accept(Iterate current, Fit reached, PatchRequest? patches)
    {
        var (x, levels, patchChange) = team.Accept(current.X, patches);
        return current with { X = x, Fit = reached + patchChange, DampingLevels = levels };
    }
}
