using Pilm.Bundle;
using Pilm.Cli.Folders;
using Pilm.Cli.Runs;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;

namespace Pilm.Cli.Results;

/// <summary>Writes a run's results. The summary comes last: once it is there, all is there.</summary>
internal static class ResultFiles
{
    /// <summary>Refuses now what would be refused once the job is solved.</summary>
    public static Job Check(Job job, OutputChoice outputs)
    {
        if (job is NetworkJob { Network: var network } && CadFiles.AreAmong(outputs))
            _ = new CadFiles(network, outputs);
        return GisFiles.Check(job, outputs);
    }

    public static Summary Write(
        RunFolder folder,
        Job job,
        RunSettings settings,
        RunResult result,
        ResultPlan plan,
        int threads
    )
    {
        Draft draft = folder.NewDraft();
        Summary summary = WriteAllButSummary(draft, job, settings, result, plan.Outputs, threads);
        summary = summary with { Warnings = [.. summary.Warnings, .. folder.Warnings] };
        double seconds = Summary.WithWaiting(summary.State.Seconds);
        AtomicFile.Write(draft[RunFiles.Summary], stream => summary.Write(stream, seconds));
        folder.Publish(plan.SubjectIn(summary.Status));
        return summary;
    }

    public static Summary WriteAllButSummary(
        Draft draft,
        Job job,
        RunSettings settings,
        RunResult result,
        OutputChoice outputs,
        int threads
    )
    {
        SolverState state = result.State;
        if (state.Status == Status.Cancelled)
            outputs = outputs with { Files = [OutputFile.Points] };
        state = state with { Warnings = Array.ConvertAll(state.Warnings, FlagAdvice.Add) };
        result = result with { State = state };
        Summary summary = job switch
        {
            NetworkJob network => new NetworkFiles(draft, network, settings, result, outputs, threads).Write(),
            BundleJob bundle => BundleFiles.Write(draft, bundle, settings, state, outputs),
            _ => throw new InputException(
                $"This run's input has the format '{job.Format}'. Fetch its result from the program that submitted it."
            ),
        };

        if (state.Traffic.Messages > 0)
        {
            summary.Details["messages"] = state.Traffic.Messages;
            summary.Details["scalars"] = state.Traffic.Scalars;
        }
        return summary;
    }
}
