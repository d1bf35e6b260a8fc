using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Continuation;

namespace Pilm.Cli.Http;

/// <summary>A run as <c>pilm status</c> shows it.</summary>
internal sealed record RunStatus(
    string Name,
    string State,
    int Iteration,
    double? Cost,
    string? Note,
    int Recoveries,
    int? ResumedFrom,
    bool Provisional,
    string? WaitsFor = null
)
{
    public const string Waiting = "waiting";

    [JsonIgnore]
    public bool IsOpen => State is RunRecord.Queued or RunRecord.Running or Waiting;

    /// <summary>A run that a master has yet to let in stays queued, whatever it waits for.</summary>
    public static RunStatus Of(RunRecord run, Wait? wait)
    {
        var status = new RunStatus(
            run.Name,
            run.State,
            run.Iteration,
            run.Cost,
            run.Note,
            run.Recoveries,
            run.ResumedFrom,
            run.IsProvisional
        );
        if (wait is null)
            return status;
        bool isInQueue = run.State == RunRecord.Queued && wait.Cause is (WaitCause.Turn or WaitCause.Memory);
        return status with
        {
            State = isInQueue ? run.State : Waiting,
            Note = wait.Reason,
            WaitsFor = Names.Of(wait.Cause),
        };
    }
}

/// <summary>What keeps the asked node, or all of its cluster, from working.</summary>
internal sealed record WaitStatus(string Cause, string Reason)
{
    public static WaitStatus Of(Wait wait) => new(Names.Of(wait.Cause), wait.Reason);
}

/// <param name="Nodes">The members.</param>
/// <param name="Runs">The runs, oldest first.</param>
/// <param name="Store">"up", "full", or "away" while the runs are shown as last seen.</param>
/// <param name="Waits">Empty if all is well.</param>
internal sealed record ClusterStatus(NodeStatus[] Nodes, RunStatus[] Runs, string Store, WaitStatus[] Waits)
{
    public const string StoreUp = "up";
    public const string StoreAway = "away";
    public const string StoreFull = "full";
}

/// <summary>A run with what a client needs to follow it and to write its results.</summary>
internal sealed record RunDetail(
    RunStatus Run,
    string Format,
    string Fingerprint,
    string Settings,
    string Outputs,
    IterationRow[] Iterations
)
{
    [JsonIgnore]
    public RunKey Key => new(Run.Name, Fingerprint);

    /// <summary>Of the job, also while its files are unread.</summary>
    [JsonIgnore]
    public string JobFormat => JobSize.ExpectedOf(Format)?.Format ?? Format;

    [JsonIgnore]
    public bool IsUnread => JobFormat != Format;

    [JsonIgnore]
    public bool IsRefused => Format == RunRecord.Refused;
}

/// <summary>One job on a cluster. The name alone passes to another job once the run has been removed.</summary>
internal sealed record RunKey(string Name, string Fingerprint);

/// <summary>The body of an answer that is no success.</summary>
internal sealed record ErrorBody(string Error)
{
    public static IResult Reply(int status, string reason) =>
        TypedResults.Json(new ErrorBody(reason), ApiJson.Default.ErrorBody, statusCode: status);
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(ClusterStatus))]
[JsonSerializable(typeof(RunDetail))]
[JsonSerializable(typeof(FilesAnswer))]
[JsonSerializable(typeof(string[]))]
[JsonSerializable(typeof(ErrorBody))]
internal sealed partial class ApiJson : JsonSerializerContext;
