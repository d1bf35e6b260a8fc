using Pilm.Continuation;
using Pilm.Model;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Api;

/// <summary>Solves a job under its settings. The library, the tool and the actors all come this way.</summary>
internal static class Solver
{
    /// <summary>On the calling thread.</summary>
    public static SolverState Solve(Problem problem, RunSettings settings) => Solve(new ProblemJob(problem), settings);

    /// <summary>On the calling thread.</summary>
    public static SolverState Solve(Job job, RunSettings settings) => Run(job, settings, new LocalHost());

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public static SolverState Run(Job job, RunSettings settings, IRunHost host, SolverState? checkpoint = null)
    {
        IStrategy strategy = StrategyList.Create(settings);
        var rules = new StoppingRules(strategy.DefaultIterationLimit)
        {
            Tolerance = settings.Tolerance,
            Goal = settings.StopRule == StopRule.Sigma ? SigmaRule.IsMet : null,
            TargetCost = settings.TargetCost,
            MaxIterations = settings.MaxIterations,
            TimeLimitSeconds = settings.TimeLimitSeconds,
        };
        return new Minimiser(new JobSource(job, settings), strategy, rules, settings.ConstraintMethod, host).Run(
            checkpoint
        );
    }

    /// <summary>Refuses a problem that is too large for the strategy, before anything is stored or sent.</summary>
    /// <exception cref="InputException">It is.</exception>
    public static void CheckSize(Job job, RunSettings settings)
    {
        StrategyList.Create(settings).CheckSize(PoseWithConstraints);

        Problem PoseWithConstraints()
        {
            Problem problem = job.Pose(settings, []);
            return problem.With([.. problem.Batches, .. problem.Constraints]);
        }
    }

    private sealed class JobSource(Job job, RunSettings settings) : IProblemSource
    {
        public Problem Pose(double[] jobState) => job.Pose(settings, jobState);

        public double[]? Review(SolverState state) => job.Review(settings, state);
    }
}
