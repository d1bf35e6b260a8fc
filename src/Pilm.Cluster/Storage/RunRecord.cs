namespace Pilm.Cluster.Storage;

/// <summary>A run's row. Its state is queued, running, or the status that it ended with.</summary>
/// <param name="Name">The user's name for it.</param>
/// <param name="Id">Names its checkpoints and blobs; never used again, though the name may be.</param>
/// <param name="Format">Of its job. See also <see cref="IsUnread"/> and <see cref="IsRefused"/>.</param>
/// <param name="Fingerprint">Of its job and settings as submitted.</param>
/// <param name="Settings">As JSON.</param>
/// <param name="Outputs">What the submitter wants written, kept for whoever fetches the result.</param>
internal sealed record RunRecord(
    string Name,
    string Id,
    string Format,
    string Fingerprint,
    string Settings,
    string Outputs
)
{
    public const string Queued = "queued";
    public const string Running = "running";
    public const string Refused = "refused";
    public const string PersistencePrefix = "run-";

    public string State { get; init; } = Queued;

    public int Iteration { get; init; }

    public double? Cost { get; init; }

    /// <summary>Why it waits, what it does besides iterating, or why it ended as it did.</summary>
    public string? Note { get; init; }

    public WaitCause? WaitsFor { get; init; }

    /// <summary>How often another master has had to take it over since it last advanced.</summary>
    public int Takeovers { get; init; }

    /// <summary>Of the master that last took the run over. Writes from an earlier one are refused.</summary>
    public long Epoch { get; init; }

    public bool CancelRequested { get; init; }

    public int Recoveries { get; init; }

    public int? ResumedFrom { get; init; }

    public bool IsOpen => State is Queued or Running;

    /// <summary>It was given files, and has no job yet.</summary>
    public bool IsUnread => JobSize.ExpectedOf(Format) is not null;

    /// <summary>It has failed because its files were bad.</summary>
    public bool IsRefused => Format == Refused;

    public Wait? Wait => WaitsFor is WaitCause cause ? new Wait(cause, Note ?? "") : null;

    /// <summary>Not null if it was ended without its master, so that its result is its last checkpoint.</summary>
    public Status? StoppedAs =>
        Note is not null && Names.Parse<Status>(State) is Status status and (Status.Cancelled or Status.TimeLimit)
            ? status
            : null;

    /// <summary>It has met its stopping rule, and its note says why the result is not final all the same.</summary>
    public bool IsProvisional =>
        Note is not null && Names.Parse<Status>(State) is Status.Converged or Status.TargetReached;

    public static string PersistenceIdOf(string id) => PersistencePrefix + id;

    public static string NewId() => Guid.NewGuid().ToString("N");

    /// <summary>Only a master notes what a run waits for, so without one the row may be out of date.</summary>
    public Wait? WaitAmong(bool hasMaster) => hasMaster || !IsOpen ? Wait : Wait.ForMaster;
}
