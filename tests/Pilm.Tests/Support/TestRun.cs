using System.Runtime.CompilerServices;
using Pilm.Cluster.Actors;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Tests.Support;

/// <summary>A run for a master in a test. Its copies share what they have seen.</summary>
internal sealed record TestRun(RunSettings Settings, Job Job) : IRun
{
    public const string Name = "test";

    private readonly StrongBox<SolverState> _result = new();

    public string Id => Name;

    public bool IsCancelled => false;

    public bool WantsPrecision => false;

    public Action<SolverState>? OnComputed { get; init; }

    public Action<SolverState>? OnStored { get; init; }

    public SolverState Result => _result.Value!;

    /// <summary>An entry for each time that the job was read.</summary>
    public List<Job> Reads { get; } = [];

    public List<IterationRow> StoredRows { get; } = [];

    public Job LoadJob()
    {
        Reads.Add(Job);
        return Job;
    }

    public void TookOver(long epoch, SolverState? checkpoint) { }

    public void Computed(SolverState state) => OnComputed?.Invoke(state);

    public void Stored(SolverState state, IterationRow[] iterations)
    {
        StoredRows.AddRange(iterations);
        OnStored?.Invoke(state);
    }

    public void Analysing() { }

    public JobAnalysis? LoadAnalysis(Job job) => null;

    public void Analysed(JobAnalysis analysis) { }

    public void Finished(Job job, RunResult result) => _result.Value = result.State;
}
