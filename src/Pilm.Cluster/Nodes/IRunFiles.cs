using Pilm.Cluster.Storage;
using Pilm.Jobs;

namespace Pilm.Cluster.Nodes;

/// <summary>A run's first and last step, on a node that knows the files of networks.</summary>
internal interface IRunFiles
{
    /// <summary>Reads, checks and prepares what a client has sent.</summary>
    /// <exception cref="InputException">The files are bad.</exception>
    Job Read(NodeSettings node, RunRecord run, Stream files, CancellationToken cancellation);

    /// <summary>Writes the result files into the store, and returns why the result is not final, or null.</summary>
    /// <param name="node">This one.</param>
    /// <param name="store">Takes the files.</param>
    /// <param name="run">As it will stand once it has ended.</param>
    /// <param name="job">What was solved.</param>
    /// <param name="result">What to write.</param>
    string? Write(NodeSettings node, RunStore store, RunRecord run, Job job, RunResult result);
}
