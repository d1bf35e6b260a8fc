namespace Pilm.Distribution;

/// <summary>What a team's workers are. A run has at most one team of each kind, and they live side by side.</summary>
internal enum TeamKind
{
    /// <summary>Parts of the run's own iteration, which its master drives.</summary>
    Blocks,

    /// <summary>Agents that work a step out among themselves, behind a router.</summary>
    Agents,

    /// <summary>The nodes of the separator tree, which give exact steps and the statistics.</summary>
    Tree,

    /// <summary>Each settles one neighbourhood from other starts.</summary>
    Multistart,
}

/// <summary>Where a method's work runs: a program, one actor system or a cluster.</summary>
internal interface IWorkerHost
{
    int Threads { get; }

    /// <summary>Whether its workers can store their own slices, so that a checkpoint needs none of them here.</summary>
    bool StoresSlices => false;

    /// <summary>Starts these workers in place of any earlier ones of their kind.</summary>
    ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers);

    /// <summary>Frees the memory of that team, if there is one and the host has kept it.</summary>
    void StopWorkers(TeamKind kind) { }

    /// <summary>The master has dropped arrays as large as its problem, and is about to make others.</summary>
    void EndPhase() { }
}
