using Pilm.Minimisation;

namespace Pilm.Strategies.Ring;

/// <summary>One incremental cycle, before it is judged.</summary>
/// <param name="From">Where it began.</param>
/// <param name="Taken">The result if it is taken and the method goes on.</param>
/// <param name="FreeBefore">The free unknowns before it.</param>
/// <param name="FreeAfter">The same after it.</param>
/// <param name="TotalShare">The shares of a step that all agents together took.</param>
internal sealed record IncrementalCycle(
    Iterate From,
    StepResult Taken,
    double[] FreeBefore,
    double[] FreeAfter,
    double TotalShare
);

/// <summary>Decides whether an incremental cycle is taken, and what follows it.</summary>
internal interface IIncrementalEnd
{
    StepResult Judge(IncrementalCycle cycle);
}

/// <summary>IGN: every agent takes a fixed share of the step from the sums so far.</summary>
internal sealed class IncrementalSteps(RingCycles ring, double share, IIncrementalEnd end)
{
    public StepResult Step(Iterate current, RingState state)
    {
        double[] before = ring.Pack(current.X);
        var (after, traffic) = ring.Increment(before, new AgentStep(share, state.Damping));
        var summary = new StepSummary(Mu: 0, share, Inner: 1);
        var taken = new StepResult(ring.MoveTo(after, current), state, summary) { Traffic = traffic };
        return end.Judge(new IncrementalCycle(current, taken, before, after, share * ring.Agents));
    }
}

/// <summary>IGN settles beside the least-squares solution, so CGN takes over once it stops gaining.</summary>
internal sealed class HandOverToCycles : IIncrementalEnd
{
    // Of the cost, for a cycle that takes a full step. Below this, the bias has begun to outweigh the progress.
    private const double MinReduction = 0.05;

    public StepResult Judge(IncrementalCycle cycle)
    {
        double demandedCost = (1 - MinReduction * Math.Min(1, cycle.TotalShare)) * cycle.From.Fit.Cost;
        if (cycle.Taken.Iterate.Fit.Cost < demandedCost)
            return cycle.Taken;
        return cycle.Taken with
        {
            Iterate = cycle.From,
            State = new RingState(RingMode.Cyclic),
            Summary = cycle.Taken.Summary with { Length = 0 },
        };
    }
}
