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
    int? ResumedFrom
)
{
    public const string Waiting = "waiting";

    [JsonIgnore]
    public bool IsOpen => State is RunRecord.Queued or RunRecord.Running or Waiting;

    public static RunStatus Of(RunRecord run) =>
        new(run.Name, run.State, run.Iteration, run.Cost, run.Note, run.Recoveries, run.ResumedFrom);
}

/// <param name="Nodes">The members.</param>
/// <param name="Runs">The runs, oldest first.</param>
/// <param name="Store">"up", or "away" while the runs are shown as last seen.</param>
internal sealed record ClusterStatus(NodeStatus[] Nodes, RunStatus[] Runs, string Store)
{
    public const string StoreUp = "up";
    public const string StoreAway = "away";
}

/// <summary>A run with what a client needs to follow it and to write its results.</summary>
internal sealed record RunDetail(
    RunStatus Run,
    string Format,
    string Fingerprint,
    string Settings,
    string Outputs,
    IterationRow[] Iterations
);

/// <summary>The body of an answer that is no success.</summary>
internal sealed record Refusal(string Error)
{
    public static IResult Reply(int status, string reason) =>
        TypedResults.Json(new Refusal(reason), ApiJson.Default.Refusal, statusCode: status);
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(ClusterStatus))]
[JsonSerializable(typeof(RunDetail))]
[JsonSerializable(typeof(Refusal))]
internal sealed partial class ApiJson : JsonSerializerContext;
