using Pilm.Bundle;
using Pilm.Cli.Folders;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Jobs;
using Pilm.Networks.Input;
using Pilm.Networks.Jobs;

namespace Pilm.Cli.Node;

/// <summary>Reads and writes a run's files on the master's node, by the same code as for an embedded run.</summary>
internal sealed class NodeFiles : IRunFiles
{
    public NodeFiles() => ScratchFolder.DeleteAbandoned();

    public Job Read(NodeSettings node, RunRecord run, Stream files, CancellationToken cancellation)
    {
        EagerCollector.CollectEndedRuns();
        using var scratch = new ScratchFolder();
        var (source, copies) = UploadFormat.Unpack(files, scratch.Files);
        var request = new SolveRequest(source, SettingsFormat.Read(run.Settings), OutputChoice.Read(run.Outputs));
        return InputDisk.ConfinedTo(copies, () => request.ReadJob(node.Threads, cancellation));
    }

    public string? Write(NodeSettings node, RunStore store, RunRecord run, Job job, RunResult result)
    {
        if (job is NetworkJob or BundleJob)
        {
            node.Log($"run {run.Name}: writing the results");
            new RunService(store).NoteStep(run.Id, run.Epoch, "It writes its results.");
            try
            {
                var writer = new ResultWriter(node, store, run);
                return writer.Write(job, result, OutputChoice.Read(run.Outputs)).Conclusion.Provisional;
            }
            catch (Exception error) when (error is not StoreUnavailableException)
            {
                // The result stands. Whoever fetches it has it written again, and hears why if that fails too.
                node.Log($"warning: run {run.Name} has no files yet: {RunTable.AsNote(Failures.Describe(error))}");
            }
        }
        return ProvisionalNote.ReasonOf(job, SettingsFormat.Read(run.Settings), result, run.Outputs);
    }
}
