using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Works out a damped step, and leaves it with the blocks.</summary>
internal delegate InnerResult StepSolver(BlockDamping damping, InnerTolerance tolerance);

/// <summary>What PILM is composed of.</summary>
/// <param name="Inner">Joins the blocks' solves into a step.</param>
/// <param name="Damping">Chooses μ.</param>
/// <param name="LineSearch">Chooses how much of the step to take. It is told costs alone.</param>
/// <param name="Local">Null for no local damping and no patches.</param>
internal sealed record PilmParts(StepSolver Inner, IDampingRule Damping, ILineSearch LineSearch, LocalRules? Local)
{
    /// <summary>
    /// Whether a cold start tries its damped step before the undamped one, which it spares if even that misses the
    /// model.  That pays where rough starts are the rule.
    /// </summary>
    public bool TriesDampedFirst { get; init; }

    /// <summary>If set, these go before each bold step and have the last word on convergence.</summary>
    public CorrectedSteps? OnChain { get; init; }
}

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

        // Local damping that an earlier stage has left shows that the problem folds.
        bool probes = parts.Damping.Probes && at.DampingLevels.Length == 0;
        var state = new PilmState(typical, largest, DampingLimits.Negligible * typical, WasSmall: false);
        return (first, state with { PendingProbe = probes ? kind : null });
    }

    protected override StepResult Step(Iterate current, PilmState state, StepContext context)
    {
        if (parts.OnChain is not { } onChain)
            return DampedStep(current, state, context);
        if (state.Pace == Pace.Bold)
            return onChain.Step(current, state) ?? DampedStep(current, state, context);
        StepResult damped = DampedStep(current, state, context);
        bool hasConverged = damped.Termination == Termination.Converged;
        return hasConverged ? onChain.Step(damped.Iterate, (PilmState)damped.State) ?? damped : damped;
    }

    private StepResult DampedStep(Iterate current, PilmState state, StepContext context)
    {
        if (state.PendingProbe is not StartKind kind)
            return Advance(current, state, parts.Damping.BeforeStep(current.Mu, team.Measure), context);

        state = state with { PendingProbe = null };
        double mu = kind == StartKind.Cold ? Pacing.CarefulStart * current.Mu : current.Mu;
        bool triesDamped = parts.TriesDampedFirst && kind == StartKind.Cold;
        if (triesDamped && Propose(current, state, mu) is { } damped && Folds(current, damped, mayBeFar: false))
            return Take(damped, current, context);

        PilmState bold = state with { Pace = Pace.Bold };
        if (Propose(current, bold, UndampedProbe.Damping * state.TypicalDiagonal) is { } probe)
        {
            bool mayBeFar = kind == StartKind.Cold && probe.Inner.Stop == InnerStop.Exact;
            if (!Folds(current, probe, mayBeFar))
                return Take(probe, current, context);
        }
        return Advance(current, state, mu, context);
    }

    private static bool Folds(Iterate current, Proposal proposal, bool mayBeFar) =>
        UndampedProbe.Judge(current.Fit, proposal.Full, mayBeFar) == Terrain.Folding;

    private StepResult Advance(Iterate current, PilmState state, double mu, StepContext context) =>
        Propose(current, state, mu) is { } proposal
            ? Take(proposal, current, context)
            : StepResult.NotFinite(current, state, new StepSummary(mu, 0, 0));

    // Raises the damping until there is a step, and evaluates all of it. Null if there is none.
    private Proposal? Propose(Iterate current, PilmState state, double mu)
    {
        InnerResult inner = ComputeStep(current, state, mu);
        while (!inner.HasStep)
        {
            // Damping as large as the matrix mends any rounding, so the numbers themselves are at fault.
            if (!(mu < state.LargestDiagonal))
                return null;
            mu = Math.Max(DampingLimits.GrowthAfterFailure * mu, state.MinMu);
            state = state with { MinMu = mu };
            inner = ComputeStep(current, state, mu);
        }
        return new Proposal(state, mu, inner, team.Try(1, inner.LastUpdate));
    }

    private StepResult Take(Proposal proposal, Iterate current, StepContext context)
    {
        var (state, mu, inner, full) = proposal;
        double cost = current.Fit.Cost;
        bool isSmall = inner.IsSolved && convergence.IsSmall(full.Step, cost);
        var (length, reached) = Search(full, cost, isSmall, state, context);
        var quality = new StepQuality(full, cost, length, isSmall) { InnerDiverged = inner.Stop == InnerStop.Diverged };

        Iterate next = current;
        if (length > 0)
            next = Accept(current, reached, LocalRulesAt(state)?.PatchesAfter(quality, reached, mu, context));

        double undampedMu = Math.Max(state.MinMu, parts.Damping.Floor);
        bool hasConverged = inner.IsSolved && convergence.IsMet(full, cost, mu, undampedMu);
        double ruleMu = parts.Damping.AfterStep(mu, state.MinMu, quality);
        var (pace, nextMu) = parts.Damping.Probes ? Pacing.After(quality, state, mu, ruleMu) : (state.Pace, ruleMu);
        state = state with { WasSmall = isSmall, Pace = pace };
        return new StepResult(next with { Mu = nextMu }, state, new StepSummary(mu, length, inner.Rounds))
        {
            Termination = hasConverged ? Termination.Converged : null,
            Warning = quality.InnerDiverged ? DivergenceWarning : null,
        };
    }

    private LocalRules? LocalRulesAt(PilmState state) => state.Pace == Pace.Careful ? parts.Local : null;

    private InnerResult ComputeStep(Iterate current, PilmState state, double mu)
    {
        var damping = new BlockDamping(mu, LocalRulesAt(state) is null ? null : LocalRules.DampingAt(mu, state));
        double forcingTerm = LargeProblemForcingTerm * Convergence.SizeFactor(unknowns);
        double cost = current.Fit.Cost;
        var tolerance = new InnerTolerance(forcingTerm, convergence.Tolerance * cost, Convergence.Rounding * cost);
        return parts.Inner(damping, tolerance);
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

    /// <summary>A full step that the blocks hold, with the state and the damping that it was found under.</summary>
    private sealed record Proposal(PilmState State, double Mu, InnerResult Inner, Trial Full);
}
