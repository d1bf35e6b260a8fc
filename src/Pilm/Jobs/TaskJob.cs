using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Jobs;

/// <summary>
/// Many independent tasks in place of one problem, such as an experiment's trials. It is stored, queued, cancelled and
/// recovered like any other job.
/// </summary>
internal abstract class TaskJob : Job
{
    public abstract int TaskCount { get; }

    /// <summary>Makes a <see cref="TaskWorker"/> that can compute any of them.</summary>
    protected abstract IWorkerSpec Worker { get; }

    public sealed override Problem Pose(RunSettings settings, IJobState? jobState = null, int threads = 1) =>
        throw new NotSupportedException($"A job of the format '{Format}' is no single problem.");

    /// <summary>Continues from a checkpoint, or begins with the first task.</summary>
    public SolverState Run(IRunHost host, SolverState? checkpoint) =>
        new TaskDealer(TaskCount, Worker, host).Run(checkpoint);
}
