using System.Diagnostics;
using Pilm.Blocks;
using Pilm.Model;
using Pilm.Stages;

namespace Pilm.Methods;

/// <summary>What a run needs from the place that it runs in: a program, one actor system or a cluster.</summary>
internal interface IRunHost
{
    int Threads { get; }

    /// <summary>Whether the run should stop after the iteration in hand.</summary>
    bool IsCancelled { get; }

    /// <summary>Starts these workers in place of any earlier ones.</summary>
    ITeam Hire(IReadOnlyList<WorkerSpec> workers);

    /// <summary>Called with the state after each iteration.</summary>
    void Checkpoint(SolverState state);
}

/// <summary>Runs a method until a stopping rule holds.</summary>
internal sealed class Minimiser(RunSettings settings, IRunHost host)
{
    public const string NotFinite =
        "The cost or its derivatives are not finite numbers. Check for extreme values and standard deviations.";

    private const double RehearsalTolerance = 1e-3;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _earlierSeconds;

    /// <summary>Solves a problem on the calling thread.</summary>
    public static SolverState Solve(Problem problem, RunSettings settings) => Solve(new ProblemJob(problem), settings);

    public static SolverState Solve(Job job, RunSettings settings) => new Minimiser(settings, new LocalHost()).Run(job);

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public SolverState Run(Job job, SolverState? checkpoint = null)
    {
        SolverState state = checkpoint ?? SolverState.NotBegun;
        _earlierSeconds = state.Seconds;
        if (state.Iteration > 0)
            state = state with { Status = Verdict(state) };
        while (state.Status == Status.Running)
        {
            Problem problem = job.Pose(settings, state.Stage.JobState);
            if (state.Iteration == 0)
                state = state with { X = problem.Start, Stage = Stage.Begin(problem) };
            if (state.X.Length != problem.Start.Length)
                throw new InvalidDataException("The checkpoint does not belong to this input.");
            state = RunStage(job, problem, state);
        }
        return state;
    }

    private SolverState RunStage(Job job, Problem problem, SolverState state)
    {
        var (method, blocks) = Strategies.Create(
            state.Stage.Apply(problem),
            state.Stage.IsRehearsal ? settings with { Tolerance = RehearsalTolerance } : settings,
            host
        );
        state = state with { Blocks = blocks };
        for (int stage = state.Stage.Number; ; )
        {
            try
            {
                state = method.Enter(state);
                if (state.Iteration == 0)
                    state = state with { InitialCost = state.Fit.Cost };
                if (!double.IsFinite(state.Fit.Cost))
                    return state.Fail(NotFinite);
                while (Verdict(state) == Status.Running && state.Stage.Number == stage)
                {
                    var (next, mu, length, inner) = method.Step(state);
                    if (next.Status == Status.Running && Convergence.For(settings, next.X.Length).Creeps(next))
                        next = next with { Status = Status.Converged };
                    if (next.Status == Status.Converged)
                        next = Stage.After(next, job, problem, settings);
                    var row = new IterationRow(
                        next.Iteration + 1,
                        next.Fit.Cost,
                        mu,
                        length,
                        inner,
                        _earlierSeconds + _clock.Elapsed.TotalSeconds
                    );
                    host.Checkpoint(state = next with { History = [.. next.History, row] });
                }
                return state with { Status = Verdict(state) };
            }
            catch (WorkersLostException)
            {
                state = state with { ResumedFrom = state.Iteration };
            }
        }
    }

    private Status Verdict(SolverState state)
    {
        // A rehearsal's cost is not the real one, and no cost counts while constraints are unmet.
        bool costCounts = state.Memory.Length > 0 && state.Stage is { IsRehearsal: false, Constraints: null };
        return state.Status == Status.Failed ? Status.Failed
            : costCounts && settings.StopRule == StopRule.Sigma && state.Fit.MeetsSigmaRule ? Status.TargetReached
            : state.Status == Status.Converged ? Status.Converged
            : costCounts && state.Fit.Cost <= settings.TargetCost ? Status.TargetReached
            : state.Iteration >= settings.IterationLimit(state.Stage) ? Status.IterationLimit
            : state.Seconds >= settings.TimeLimitSeconds ? Status.TimeLimit
            : host.IsCancelled ? Status.Cancelled
            : Status.Running;
    }
}
