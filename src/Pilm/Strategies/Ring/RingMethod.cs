using Pilm.Minimisation;

namespace Pilm.Strategies.Ring;

/// <param name="Mode">How the next iteration steps.</param>
/// <param name="IsCycleCounted">Whether the cycle at the iterate is in the traffic already, as a search's last.</param>
/// <param name="Damping">Of incremental steps. See <see cref="AgentStep"/>.</param>
internal sealed record RingState(RingMode Mode, bool IsCycleCounted = false, double Damping = 0)
    : IMethodState<RingState>
{
    // Up to version 4 a checkpoint has no damping, and its release had none.
    public static RingState? FromEarlier(double[] numbers, int valueCount) =>
        numbers is [double isCyclic, double isCounted, .. { Length: <= 1 } damping]
            ? new(isCyclic == 1 ? RingMode.Cyclic : RingMode.Incremental, isCounted == 1, damping.FirstOrDefault())
            : null;
}

/// <summary>Steps in one mode or the other. Incremental steps gain only far from the solution.</summary>
internal sealed class RingMethod(RingCycles ring, RingState cold, IncrementalSteps incremental, CyclicSteps cyclic)
    : Method<RingState>
{
    public override void Restore(Iterate at)
    {
        cyclic.ForgetLastCycle();

        // A cycle begins at one agent, but a team's first exchange must reach them all.
        ring.Evaluate(ring.Pack(at.X));
    }

    protected override (Iterate, RingState) Start(Iterate at, StartKind kind) =>
        (ring.MoveTo(ring.Pack(at.X), at), kind == StartKind.Cold ? cold : new RingState(RingMode.Cyclic));

    protected override StepResult Step(Iterate current, RingState state, StepContext context) =>
        state.Mode switch
        {
            RingMode.Incremental => incremental.Step(current, state),
            RingMode.Cyclic => cyclic.Step(current, state),
        };
}
