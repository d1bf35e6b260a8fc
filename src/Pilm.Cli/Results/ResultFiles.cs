using Pilm.Api;
using Pilm.Bundle;
using Pilm.Cli.Runs;
using Pilm.Continuation;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;

namespace Pilm.Cli.Results;

/// <summary>Writes a run's results. The summary comes last: once it is there, all is there.</summary>
internal static class ResultFiles
{
    public static Summary Write(
        RunFolder folder,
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
            NetworkJob network => new NetworkFiles(folder, network, settings, result, outputs, threads).Write(),
            BundleJob bundle => BundleFiles.Write(folder, bundle, settings, state, outputs),
            _ => throw new InputException(
                $"This run's input has the format '{job.Format}'. Fetch its result from the program that submitted it."
            ),
        };

        if (state.Traffic.Messages > 0)
        {
            summary.Details["messages"] = state.Traffic.Messages;
            summary.Details["scalars"] = state.Traffic.Scalars;
        }
        AtomicFile.Write(folder[RunFiles.Summary], summary.Write);
        return summary;
    }
}
