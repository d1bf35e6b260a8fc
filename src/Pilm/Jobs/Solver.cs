using Pilm.Continuation;
using Pilm.Model;

namespace Pilm.Jobs;

/// <summary>Solves a job under its settings, where no analysis follows.</summary>
internal static class Solver
{
    /// <summary>On the calling thread.</summary>
    public static SolverState Solve(Problem problem, RunSettings settings) => Solve(new ProblemJob(problem), settings);

    /// <summary>On the calling thread.</summary>
    public static SolverState Solve(Job job, RunSettings settings) => Run(job, settings, new LocalHost());

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public static SolverState Run(Job job, RunSettings settings, IRunHost host, SolverState? checkpoint = null) =>
        new SolverRun(job, settings, host).Minimise(checkpoint);

    /// <summary>Refuses a problem that is too large for the strategy, before anything is stored or sent.</summary>
    /// <exception cref="InputException">It is.</exception>
    public static void CheckSize(Job job, RunSettings settings)
    {
        StrategyList.Create(settings).CheckSize(PoseWithConstraints);

        Problem PoseWithConstraints()
        {
            Problem problem = job.Pose(settings);
            return problem.With([.. problem.Batches, .. problem.Constraints]);
        }
    }
}
