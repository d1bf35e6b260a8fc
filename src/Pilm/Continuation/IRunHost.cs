using Pilm.Distribution;

namespace Pilm.Continuation;

/// <summary>What a run needs from the place that it runs in.</summary>
internal interface IRunHost : IWorkerHost
{
    /// <summary>Whether the run should stop after the iteration in hand.</summary>
    bool IsCancelled { get; }

    /// <summary>Called with the state after each iteration.</summary>
    void Checkpoint(SolverState state);
}
