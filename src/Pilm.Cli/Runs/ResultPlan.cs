using Pilm.Cli.Results;
using Pilm.Jobs;

namespace Pilm.Cli.Runs;

/// <summary>What a command writes into a run's folder.</summary>
/// <param name="Job">Tells the job from any other.</param>
/// <param name="Outputs">What to write.</param>
/// <param name="IsBundle">A bundle has a file of its own.</param>
internal sealed record ResultPlan(string Job, OutputChoice Outputs, bool IsBundle)
{
    /// <summary>Whether the other results in the folder show the same state, and so stay.</summary>
    public bool KeepsOthers { get; init; }

    /// <summary>The outputs that were not asked for, and are written because their old files are out of date.</summary>
    public OutputFile[] Renewed { get; init; } = [];

    public string[] Files => RunFiles.For(Outputs, IsBundle);

    public ResultPlan Renewing(OutputFile[] outputs) =>
        this with
        {
            Outputs = Outputs with { Files = [.. Outputs.Files, .. outputs] },
            Renewed = outputs,
        };

    /// <summary>An old file that can no longer be written just goes. One that is asked for is refused.</summary>
    public ResultPlan CheckedFor(Job job)
    {
        OutputFile[] impossible = Array.FindAll(Renewed, IsRefused);
        ResultPlan plan = this with { Outputs = Outputs with { Files = [.. Outputs.Files.Except(impossible)] } };
        ResultFiles.Check(job, plan.Outputs);
        return plan;

        bool IsRefused(OutputFile output)
        {
            try
            {
                ResultFiles.Check(job, Outputs with { Files = [output] });
                return false;
            }
            catch (InputException)
            {
                return true;
            }
        }
    }

    /// <summary>Equal for results that belong together. Null in a state from which the run can go on.</summary>
    public string? SubjectIn(Status? status)
    {
        // A GIS file names its own system.
        string choices = (Outputs with { Files = [], Crs = null }).Write();
        return status is Status.Converged or Status.TargetReached ? $"{Job} {Names.Of(status.Value)}{choices}" : null;
    }
}
