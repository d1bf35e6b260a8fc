namespace Pilm.Cluster.Storage;

/// <summary>What a run or a node can wait for. The names are stored, and shown in the status and the metrics.</summary>
internal enum WaitCause
{
    Store,
    Space,
    Membership,
    Release,
    Certificate,
    Master,
    Workers,
    Memory,
    Iteration,

    /// <summary>Other runs go first. The only wait that is no trouble.</summary>
    Turn,
}

/// <summary>Why something does not advance.</summary>
/// <param name="Cause">For programs.</param>
/// <param name="Reason">For people, in whole sentences.</param>
internal sealed record Wait(WaitCause Cause, string Reason)
{
    public static Wait ForMaster { get; } = new(WaitCause.Master, "No node is the master.");

    public bool IsTrouble => Cause != WaitCause.Turn;
}
