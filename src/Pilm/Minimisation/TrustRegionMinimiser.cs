using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>
/// Decides how far the next step may go, by a damping μ or by a radius. Nothing else changes either of them.
/// </summary>
/// <typeparam name="TState">What it remembers, besides the iterate's μ.</typeparam>
/// <typeparam name="TStep">What it wants to know of a step once that is judged.</typeparam>
internal interface IDampingRule<TState, TStep>
{
    void Restore(Iterate at) { }

    (Iterate, TState) Start(Iterate at, StartKind kind);

    /// <summary>Null if no damping gives a step.</summary>
    /// <param name="at">Where it begins.</param>
    /// <param name="state">The rule's.</param>
    /// <param name="rejected">This iteration's last step, if any, whose linearisation serves again.</param>
    TStep? ComputeStep(Iterate at, TState state, TStep? rejected);

    /// <summary>Moves to where the step has reached.</summary>
    (Iterate, TState) StepAccepted(TStep step, StepContext context);

    (Iterate, TState) StepRejected(TStep step);
}

/// <summary>The one outer loop of Levenberg-Marquardt, the dogleg and PILM, as in Ceres.</summary>
internal static class TrustRegionMinimiser
{
    // Enough for a radius to cross the whole range of doubles.
    private const int MaxTrials = 1200;

    public static IMethod With<TState, TStep>(IDampingRule<TState, TStep> rule)
        where TState : class, IMethodState<TState>
        where TStep : CandidateStep => new Loop<TState, TStep>(rule);

    // The share of the step to take, and the fit there.
    private static (double Length, Fit Reached) Judge(CandidateStep step, StepContext context)
    {
        if (step.Line is not { } line)
            return (step.GainsEnough ? step.Length : 0, step.Fit);

        StepSearch search = line.Search.Begin(line.Start with { Iteration = context.Iteration });
        Fit reached = step.Fit;
        while (!search.IsDone)
        {
            if (search.Trials > 0)
                reached = line.FitAt(search.Length);
            search.Observe(reached.Cost);
        }
        return (search.Length, reached);
    }

    private sealed class Loop<TState, TStep>(IDampingRule<TState, TStep> rule) : Method<TState>
        where TState : class, IMethodState<TState>
        where TStep : CandidateStep
    {
        public override void Restore(Iterate at) => rule.Restore(at);

        protected override (Iterate, TState) Start(Iterate at, StartKind kind) => rule.Start(at, kind);

        protected override StepResult Step(Iterate current, TState state, StepContext context)
        {
            TStep? step = null;
            for (int retries = 0; retries < MaxTrials && rule.ComputeStep(current, state, step) is { } next; retries++)
            {
                var (length, reached) = Judge(next, context);
                step = next with { Length = length, Reached = reached };
                (current, state) = length > 0 ? rule.StepAccepted(step, context) : rule.StepRejected(step);
                if (length == 0 && step.IsRetried)
                    continue;

                return new StepResult(current, state, new StepSummary(step.Mu, length, step.Inner + retries))
                {
                    Termination = step.Termination,
                    Warning = step.Warning,
                    Traffic = step.Traffic,
                };
            }
            return StepResult.NotFinite(current, state);
        }
    }
}
