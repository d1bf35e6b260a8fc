using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>One line of a run's history.</summary>
/// <param name="Iteration">Counted from 1.</param>
/// <param name="Cost">After the step.</param>
/// <param name="Mu">The damping that the step used.</param>
/// <param name="Step">The share of the computed step that was taken; 0 if it was rejected.</param>
/// <param name="Inner">The inner iterations that it took.</param>
/// <param name="Seconds">Since the run began, less any time for which it was interrupted.</param>
internal sealed record IterationRow(int Iteration, double Cost, double Mu, double Step, int Inner, double Seconds);

/// <summary>All that the next iteration depends on, and so all that a checkpoint holds.</summary>
internal sealed record SolverState(Iterate Iterate)
{
    public static SolverState NotBegun { get; } = At([]);

    /// <summary>Null until the method has begun the stage.</summary>
    public IMethodState? Method { get; init; }

    public Stage Stage { get; init; } = new();

    public Status Status { get; init; }

    /// <summary>What ended the last stage that converged.</summary>
    public ConvergenceTest Test { get; init; }

    public double InitialCost { get; init; }

    public int Blocks { get; init; } = 1;

    /// <summary>Whether an earlier release began the run: with the plain cut, and no budget for a multistart.</summary>
    public bool HasEarlierRules { get; init; }

    public Traffic Traffic { get; init; }

    public IterationRow[] History { get; init; } = [];

    public string[] Warnings { get; init; } = [];

    /// <summary>The last iteration that the run was recovered from.</summary>
    public int? ResumedFrom { get; init; }

    public double[] X => Iterate.X;

    public Fit Fit => Iterate.Fit;

    public int Iteration => History.Length;

    public double Seconds => History is [.., var last] ? last.Seconds : 0;

    /// <summary>At values whose fit is not known yet.</summary>
    public static SolverState At(double[] x) => new(new Iterate(x, default));

    /// <summary>With the values that were left with the workers.</summary>
    public SolverState Gathered() => this with { Iterate = Iterate.Gathered() };

    public SolverState Warn(string warning) =>
        Warnings.Contains(warning) ? this : this with { Warnings = [.. Warnings, warning] };

    public SolverState Fail(string reason) => Warn(reason) with { Status = Status.Failed };

    public SolverState ConvergedBy(ConvergenceTest test) => this with { Status = Status.Converged, Test = test };

    /// <summary>With all that a step has changed, except the history.</summary>
    public SolverState After(StepResult step)
    {
        SolverState next = this with { Iterate = step.Iterate, Method = step.State, Traffic = Traffic + step.Traffic };
        if (step.Warning is { } warning)
            next = next.Warn(warning);
        return step.Termination switch
        {
            null => next,
            { Failure: { } reason } => next.Fail(reason),
            { Test: var test } => next.ConvergedBy(test),
        };
    }

    /// <summary>Ready to solve the next stage from where this one ended.</summary>
    public SolverState BeginStage(Stage next) =>
        this with
        {
            Stage = next with { Number = Stage.Number + 1 },
            Status = Status.Running,
            Method = null,
        };
}
