using Pilm.Continuation;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Jobs;

/// <summary>The two steps of a run on one host: the minimisation, and then the job's analysis of its result.</summary>
internal sealed class SolverRun(JobSource source, RunSettings settings, IRunHost host)
{
    private Minimiser _minimiser = new(source, settings, host);

    public SolverRun(Job job, RunSettings settings, IRunHost host)
        : this(new JobSource(() => job), settings, host) { }

    /// <summary>Whoever cancels a run wants it over, not its statistics.</summary>
    public static bool GetsPrecision(SolverState last, bool isWanted) => isWanted && last.Status != Status.Cancelled;

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public SolverState Minimise(SolverState? checkpoint = null)
    {
        if (checkpoint is { HasEarlierRules: true })
            _minimiser = new Minimiser(source, settings with { Cut = CutRule.Plain }, host);
        return _minimiser.Run(checkpoint);
    }

    public RunResult Analyse(SolverState last, bool withPrecision)
    {
        Job job = source.Job;
        if (!job.NeedsAnalysis(settings, last, withPrecision))
            return new RunResult(last);
        var (state, analysis) = _minimiser.WithNormals(last, normals =>
            job.Analyse(settings, last, normals, withPrecision)
        );
        return new RunResult(state, analysis);
    }
}
