namespace Pilm.Distribution;

/// <summary>What a team's workers are, which decides who coordinates them in an actor system.</summary>
internal enum TeamKind
{
    /// <summary>Parts of the run's own iteration, which its master drives.</summary>
    Blocks,

    /// <summary>Agents that work a step out among themselves, behind a router.</summary>
    Agents,
}

/// <summary>Where a method's work runs: a program, one actor system or a cluster.</summary>
internal interface IWorkerHost
{
    int Threads { get; }

    /// <summary>Starts these workers in place of any earlier ones.</summary>
    ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers);
}
