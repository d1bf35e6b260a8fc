using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Jobs;

namespace Pilm.Cli.Http;

/// <summary>The result files that a client asks for.</summary>
/// <param name="Outputs">All of them.</param>
/// <param name="Optional">Those among them that may be left out if they cannot be written.</param>
internal sealed record FilesWish(OutputChoice Outputs, OutputFile[] Optional)
{
    /// <summary>Whether the node must compute missing statistics alone, since the cluster has been asked.</summary>
    public bool IsLastResort { get; init; }

    public string Query =>
        $"outputs={Uri.EscapeDataString(Outputs.Write())}&optional={string.Join(',', Optional.Select(Names.Of))}"
        + (IsLastResort ? "&alone" : "");

    /// <param name="query">Of the request.</param>
    /// <param name="outputs">Those that it names, or else the run's.</param>
    public static FilesWish Of(IQueryCollection query, string outputs)
    {
        string[] optional = query["optional"].ToString().Split(',');
        return new(OutputChoice.Read(outputs), [.. optional.Select(Names.Parse<OutputFile>).OfType<OutputFile>()])
        {
            IsLastResort = query.ContainsKey("alone"),
        };
    }

    /// <inheritdoc cref="ResultPlan.CheckedFor"/>
    public OutputChoice CheckedFor(Job job) =>
        new ResultPlan(Job: "", Outputs, IsBundle: false) { Renewed = Optional }
            .CheckedFor(job)
            .Outputs;
}

[JsonConverter(typeof(JsonStringEnumConverter<FilesState>))]
internal enum FilesState
{
    /// <summary>The run has not ended.</summary>
    [JsonStringEnumMemberName("open")]
    Open,

    [JsonStringEnumMemberName("writing")]
    Writing,

    /// <summary>The run must be continued with these outputs first, so that all nodes compute them.</summary>
    [JsonStringEnumMemberName("needs-statistics")]
    NeedsStatistics,

    [JsonStringEnumMemberName("failed")]
    Failed,

    [JsonStringEnumMemberName("ready")]
    Ready,
}

/// <summary>How it stands with a <see cref="FilesWish"/>.</summary>
internal sealed record FilesAnswer(FilesState State)
{
    /// <summary>Once they are ready.</summary>
    public FileList? List { get; init; }

    /// <summary>Those that need statistics.</summary>
    public string? Outputs { get; init; }

    /// <summary>Why it has failed.</summary>
    public string? Reason { get; init; }
}

/// <summary>Result files that belong together.</summary>
/// <param name="Edition">Goes into the request for each, so that none is from another writing.</param>
/// <param name="Subject">What they show.</param>
/// <param name="Files">Their names and lengths.</param>
/// <param name="Conclusion">For the screen.</param>
internal sealed record FileList(long Edition, string Subject, ResultFile[] Files, Conclusion Conclusion);

internal sealed record ResultFile(string Name, long Bytes);
