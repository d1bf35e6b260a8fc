using System.Diagnostics;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Pilm.Cli.Terminal;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Statistics;
using Pilm.Reports;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cli.Results;

/// <summary>summary.json, and the same on the screen.</summary>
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
    // More would push the result off the screen.
    private const int MaxWarningsShown = 30;

    // A suggested limit is twice what the run has used, and this much more.
    private const int ExtraIterations = 100;
    private const int ExtraSeconds = 60;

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

    // Why the result is not final, or null.
    private string? Provisional => Shortfall(Settings, State) ?? Reservation?.Reason;

    public RunReport Report(string input) => new(input, Provisional, Figures, State, Warnings);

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

    public void Write(Stream stream)
    {
        double processSeconds = (DateTime.Now - Process.GetCurrentProcess().StartTime).TotalSeconds;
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
            ["warnings"] = new JsonArray([.. Warnings.Select(warning => (JsonNode)warning)]),
            ["seconds"] = Math.Round(Math.Max(State.Seconds, processSeconds), 3),
            ["stopping_rule_met"] = Provisional is null,
            ["initial_cost"] = Number(State.InitialCost),
        };
        if (Provisional is { } reason)
            json["provisional"] = reason;
        foreach (var (name, value) in Details)
            json[name] = value;
        using (var writer = new Utf8JsonWriter(stream, JsonLayout))
            json.WriteTo(writer);
        stream.WriteByte((byte)'\n');
    }

    /// <summary>Returns the exit code.</summary>
    public int Show(Screen screen, string resumeCommand)
    {
        string? note = Provisional is null ? null : $"The result is provisional. {Advice(resumeCommand)}";
        foreach (string warning in Warnings.Take(MaxWarningsShown).Where(warning => warning != note))
            screen.Warning(warning);
        if (Warnings.Count > MaxWarningsShown)
            screen.Warning($"{Warnings.Count - MaxWarningsShown} more warnings are in summary.json.");
        screen.Table(Figures);
        if (note is null)
            return ExitCode.Success;

        screen.Note(note);
        return ExitCode.StoppedShort;
    }

    private string Advice(string resumeCommand)
    {
        if (Shortfall(Settings, State) is null)
            return Reservation!.Explanation;
        string resume = $"continue it with: {resumeCommand}";
        int iterations = 2 * State.Iteration + ExtraIterations;
        double seconds = Math.Ceiling(2 * State.Seconds + ExtraSeconds);
        return Status switch
        {
            Status.Cancelled => $"The run was stopped; {resume}",
            Status.IterationLimit => $"The run reached its limit of iterations; {resume} --max-iterations {iterations}",
            Status.TimeLimit => $"The run reached its time limit; {resume} --time-limit {seconds}",
            Status.Converged => "The run converged, but its residuals are too large for the sigma rule.",
            _ => "The run failed; see the warnings.",
        };
    }
}
