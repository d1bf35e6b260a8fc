using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>
/// IGN: every agent takes a fixed share of the step from the sums so far. That settles beside the least-squares
/// solution, so CGN takes over once it stops gaining, unless it runs as published.
/// </summary>
internal sealed class IncrementalSteps(RingCycles ring, double share, bool isPublished)
{
    // Of the cost, for a cycle that takes a full step. Below this, the bias has begun to outweigh the progress.
    private const double MinReduction = 0.05;

    // The shares of a step that all agents together take.
    private double TotalShare => share * ring.Agents;

    public StepResult Step(Iterate current, RingState state)
    {
        double[] before = ring.Pack(current.X);
        var (after, traffic) = ring.Increment(before, new AgentStep(share, state.Damping));
        var summary = new StepSummary(Mu: 0, share, Inner: 1);
        var taken = new StepResult(ring.MoveTo(after, current), state, summary) { Traffic = traffic };
        if (!isPublished)
            return HandedOverIfSlow(current, taken);

        taken = taken with { Warning = Settling.BiasWarning };
        if (!double.IsFinite(taken.Iterate.Fit.Cost))
            return taken with { Iterate = current, Termination = Termination.Failed(Fit.NotFinite) };
        bool hasSettled = Settling.HasSettled(before, after, TotalShare);
        return hasSettled ? taken with { Termination = Termination.Converged } : taken;
    }

    private StepResult HandedOverIfSlow(Iterate from, StepResult taken)
    {
        double demandedCost = (1 - MinReduction * Math.Min(1, TotalShare)) * from.Fit.Cost;
        if (taken.Iterate.Fit.Cost < demandedCost)
            return taken;
        return taken with
        {
            Iterate = from,
            State = new RingState(RingMode.Cyclic),
            Summary = taken.Summary with { Length = 0 },
        };
    }
}
