using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Cluster.Actors;

/// <summary>One run, as its master sees it. The calls may block, and are made off the actors' threads.</summary>
internal interface IRun
{
    string Id { get; }

    RunSettings Settings { get; }

    bool IsCancelled { get; }

    /// <summary>Whether its outputs need precision, which the workers then compute as its last step.</summary>
    bool WantsPrecision { get; }

    /// <summary>On a cluster each call reads it anew, and the run keeps nothing of it.</summary>
    Job LoadJob();

    /// <summary>A master now owns the run, and starts from this checkpoint or from the beginning.</summary>
    void TookOver(long epoch, SolverState? checkpoint);

    /// <summary>The workers have lost their state, and the iteration in hand begins again.</summary>
    void LostWorkers() { }

    /// <summary>All workers have answered.</summary>
    void Exchanged() { }

    /// <summary>An iteration has been computed; its checkpoint may yet be lost.</summary>
    void Computed(SolverState state);

    /// <summary>This state's checkpoint is safe in the store, and with it these iterations since the last.</summary>
    void Stored(SolverState state, IterationRow[] iterations);

    /// <summary>The iterations are over, and the analysis begins.</summary>
    void Analysing();

    /// <summary>Whatever an earlier master stored whole of the analysis. It may belong to an earlier state.</summary>
    JobAnalysis? LoadAnalysis(Job job);

    /// <summary>The workers have computed this, and it must be stored before the run ends.</summary>
    void Analysed(JobAnalysis analysis);

    void Finished(Job job, RunResult result);
}

/// <summary>A master's last word to its parent. Without an error the run is finished.</summary>
internal sealed record RunEnded(string Run, Exception? Error);

/// <summary>A worker met an error that another attempt would meet again.</summary>
internal sealed class WorkerFailedException(string message) : Exception(message);
