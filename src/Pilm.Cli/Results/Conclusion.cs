using System.Text.Json.Serialization;
using Pilm.Cli.Terminal;

namespace Pilm.Cli.Results;

/// <summary>What the screen shows of a result. A node hands it to the client with the files.</summary>
/// <param name="Status">How the run ended.</param>
/// <param name="Iterations">How many it took.</param>
/// <param name="Seconds">How long it solved.</param>
/// <param name="Warnings">All of them.</param>
/// <param name="Figures">Names and values, as people read them.</param>
internal sealed record Conclusion(
    [property: JsonConverter(typeof(JsonStringEnumConverter<Status>))] Status Status,
    int Iterations,
    double Seconds,
    string[] Warnings,
    string[][] Figures
)
{
    // More would push the result off the screen.
    private const int MaxWarningsShown = 30;

    // A suggested limit is twice what the run has used, and this much more.
    private const int ExtraIterations = 100;
    private const int ExtraSeconds = 60;

    /// <summary>Why the result is not final, or null.</summary>
    public string? Provisional { get; init; }

    /// <summary>Explains that, if the run has met its stopping rule all the same.</summary>
    public string? Doubt { get; init; }

    /// <summary>Returns the exit code.</summary>
    public int Show(Screen screen, string resumeCommand)
    {
        string? note = Provisional is null ? null : $"The result is provisional. {Doubt ?? Advice(resumeCommand)}";
        foreach (string warning in Warnings.Take(MaxWarningsShown).Where(warning => warning != note))
            screen.Warning(warning);
        if (Warnings.Length > MaxWarningsShown)
            screen.Warning($"{Warnings.Length - MaxWarningsShown} more warnings are in summary.json.");
        screen.Table(Figures);
        if (note is null)
            return ExitCode.Success;

        screen.Note(note);
        return ExitCode.StoppedShort;
    }

    private string Advice(string resumeCommand)
    {
        string resume = $"continue it with: {resumeCommand}";
        int iterations = 2 * Iterations + ExtraIterations;
        double seconds = Math.Ceiling(2 * Seconds + ExtraSeconds);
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
