using Pilm.Distribution;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Continuation;

/// <summary>What a run needs from the place that it runs in.</summary>
internal interface IRunHost : IWorkerHost
{
    /// <summary>Whether the run should stop after the iteration in hand.</summary>
    bool IsCancelled { get; }

    /// <summary>The team that an earlier master has left, if it can go on.</summary>
    AdoptedTeam? Adopted => null;

    /// <summary>Stores the manifest of the team that was started last, if there can be a later master.</summary>
    void Remember(Manifest manifest) { }

    /// <summary>Called with the state after each iteration. The host may leave it out, to save time.</summary>
    void Checkpoint(SolverState state);

    /// <summary>The state of the last such call ends a stage or the run, and must not be left out.</summary>
    void Keep(SolverState state) { }

    /// <summary>The last state that was stored. Only a host that stores slices is asked for it.</summary>
    SolverState LastCheckpoint() => throw new NotSupportedException();
}
