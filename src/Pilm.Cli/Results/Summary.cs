using System.Diagnostics;
using System.Reflection;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Statistics;
using Pilm.Reports;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cli.Results;

/// <summary>summary.json.</summary>
internal sealed record Summary(
    RunSettings Settings,
    SolverState State,
    Fit Fit,
    int DegreesOfFreedom,
    int Defect,
    double? SigmaRatio,
    IReadOnlyList<string> Warnings
)
{
    private const string WarningsKey = "warnings";
    private const string SecondsKey = "seconds";

    private static readonly JsonWriterOptions JsonLayout = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public Status Status => State.Status;

    public Reservation? Reservation { get; init; }

    /// <summary>Further entries that only some kinds of input have.</summary>
    public Dictionary<string, JsonNode?> Details { get; } = [];

    /// <summary>Likewise for <see cref="Figures"/>.</summary>
    public List<string[]> FurtherFigures { get; } = [];

    /// <summary>Names and values, as people read them.</summary>
    public string[][] Figures =>
        [
            ["status", Names.Of(Status)],
            ["strategy", $"{Names.Of(Settings.Strategy)}, {State.Blocks} block{(State.Blocks == 1 ? "" : "s")}"],
            ["iterations", $"{State.Iteration}"],
            ["cost", $"{Fit.Cost:G10}"],
            ["degrees of freedom", $"{DegreesOfFreedom}"],
            ["sigma0 ratio", SigmaRatio is double ratio ? $"{ratio:0.0000}" : "none"],
            ["within 1, 2, 3 sigma", string.Join(", ", Fit.Shares.Select(share => $"{100 * share:0.0} %"))],
            .. FurtherFigures,
        ];

    public Conclusion Conclusion =>
        new(Status, State.Iteration, State.Seconds, [.. Warnings], Figures)
        {
            Provisional = Provisional,
            Doubt = Shortfall(Settings, State) is null ? Reservation?.Explanation : null,
        };

    // The version, and the start of its commit.
    private static string Release
    {
        get
        {
            var version = typeof(Summary).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!;
            string[] parts = version.InformationalVersion.Split('+');
            return parts is [var number, { Length: > 7 } commit] ? $"{number}+{commit[..7]}" : string.Join('+', parts);
        }
    }

    // Why the result is not final, or null.
    private string? Provisional => Shortfall(Settings, State) ?? Reservation?.Reason;

    public RunReport Report(string job) =>
        new(new Imprint(job, DateOnly.FromDateTime(DateTime.Now), Release), Provisional, Figures, State, Warnings);

    public static JsonNode? Number(double? value) => value is double number && double.IsFinite(number) ? number : null;

    /// <summary>Why the run has not met its stopping rule, or null.</summary>
    public static string? Shortfall(RunSettings settings, SolverState state)
    {
        if (state.Status == Status.TargetReached)
            return null;
        if (state.Status != Status.Converged)
            return Names.Of(state.Status);
        bool missesSigmaRule = settings.StopRule == StopRule.Sigma && !SigmaRule.IsMet(state.Fit);
        return missesSigmaRule ? "sigma-rule-not-met" : null;
    }

    public void Write(Stream stream, double seconds)
    {
        var json = new JsonObject
        {
            ["status"] = Names.Of(Status),
            ["strategy"] = Names.Of(Settings.Strategy),
            ["blocks"] = State.Blocks,
            ["iterations"] = State.Iteration,
            ["cost"] = Number(Fit.Cost),
            ["dof"] = DegreesOfFreedom,
            ["defect"] = Defect,
            ["sigma0_ratio"] = Number(SigmaRatio),
            ["within"] = new JsonArray([.. Fit.Shares.Select(share => Number(share))]),
            ["resumed_from"] = State.ResumedFrom,
            [WarningsKey] = ListOf(Warnings),
            [SecondsKey] = Math.Round(seconds, 3),
            ["stopping_rule_met"] = Provisional is null,
            ["initial_cost"] = Number(State.InitialCost),
        };
        if (Provisional is { } reason)
            json["provisional"] = reason;
        foreach (var (name, value) in Details)
            json[name] = value;
        Write(json, stream);
    }

    /// <summary>Copies a node's summary with the client's warnings and time. Its lists may be of any length.</summary>
    public static void Amend(Stream stored, Stream stream, Conclusion conclusion)
    {
        using var reader = new StreamReader(stored);
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = JsonLayout.NewLine };
        var entries = new JsonObject
        {
            [WarningsKey] = ListOf(conclusion.Warnings),
            [SecondsKey] = Math.Round(WithWaiting(conclusion.Seconds), 3),
        };

        // Each entry of the top level begins a line, and these two follow each other.
        bool isReplaced = false;
        while (reader.ReadLine() is { } line)
        {
            isReplaced |= line.StartsWith($"  \"{WarningsKey}\":", StringComparison.Ordinal);
            if (!isReplaced)
                writer.WriteLine(line);
            if (!line.StartsWith($"  \"{SecondsKey}\":", StringComparison.Ordinal))
                continue;
            using var text = new MemoryStream();
            Write(entries, text);
            writer.WriteLine($"{Encoding.UTF8.GetString(text.ToArray()).Trim('{', '}', '\n')},");
            isReplaced = false;
        }
    }

    /// <summary>A run's seconds, or this command's if it has taken longer.</summary>
    public static double WithWaiting(double seconds) =>
        Math.Max(seconds, (DateTime.Now - Process.GetCurrentProcess().StartTime).TotalSeconds);

    private static JsonArray ListOf(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);

    private static void Write(JsonObject json, Stream stream)
    {
        using (var writer = new Utf8JsonWriter(stream, JsonLayout))
            json.WriteTo(writer);
        stream.WriteByte((byte)'\n');
    }
}
