using Pilm.Continuation;

namespace Pilm.Jobs;

/// <summary>
/// What a job has learnt from the normal equations at a run's last state, such as its precision. It is the run's last
/// step, and is stored with it.
/// </summary>
/// <param name="Iteration">Of that state.</param>
/// <param name="WithPrecision">Whether precision was asked for, and not only what the values themselves need.</param>
internal abstract record JobAnalysis(int Iteration, bool WithPrecision)
{
    public bool Serves(SolverState state, bool withPrecision) =>
        Iteration == state.Iteration && (WithPrecision || !withPrecision);

    public abstract void Write(Stream stream);
}

/// <summary>A run's last state, and its analysis if the job needs one.</summary>
internal sealed record RunResult(SolverState State, JobAnalysis? Analysis = null);
