using Pilm.Model;
using Pilm.Stages;

namespace Pilm.Methods;

/// <summary>What a method's agents have sent each other, counted as they send it.</summary>
internal readonly record struct Traffic(double Messages, double Scalars)
{
    public static Traffic operator +(Traffic a, Traffic b) => new(a.Messages + b.Messages, a.Scalars + b.Scalars);

    public static Traffic Of(int scalars) => new(1, scalars);
}

/// <summary>One line of a run's history.</summary>
/// <param name="Iteration">Counted from 1.</param>
/// <param name="Cost">After the step.</param>
/// <param name="Mu">The damping that the step used.</param>
/// <param name="Step">The share of the computed step that was taken; 0 if it was rejected.</param>
/// <param name="Inner">The inner iterations that it took.</param>
/// <param name="Seconds">Since the run began, less any time for which it was interrupted.</param>
internal sealed record IterationRow(int Iteration, double Cost, double Mu, double Step, int Inner, double Seconds);

/// <summary>All that the next iteration depends on, and so all that a checkpoint holds. Its arrays never change.</summary>
internal sealed record SolverState
{
    public static SolverState NotBegun { get; } = new() { X = [] };

    public required double[] X { get; init; }

    public Fit Fit { get; init; }

    public double InitialCost { get; init; }

    public double Mu { get; init; }

    /// <summary>The method's own numbers. Empty until it has begun the stage.</summary>
    public double[] Memory { get; init; } = [];

    /// <summary>Each variable's level of extra damping, or empty.</summary>
    public byte[] Levels { get; init; } = [];

    public Stage Stage { get; init; } = Stage.First;

    public Status Status { get; init; }

    public int Blocks { get; init; } = 1;

    public Traffic Traffic { get; init; }

    public IterationRow[] History { get; init; } = [];

    public string[] Warnings { get; init; } = [];

    /// <summary>The last iteration that the run was recovered from.</summary>
    public int? ResumedFrom { get; init; }

    public int Iteration => History.Length;

    public double Seconds => History is [.., var last] ? last.Seconds : 0;

    /// <summary>The damping to begin a stage with. A later stage starts near its solution, and needs little.</summary>
    public double FirstMu(double cold) => Stage.Number == 0 ? cold : 1e-4 * cold;

    public SolverState Warn(string warning) =>
        Warnings.Contains(warning) ? this : this with { Warnings = [.. Warnings, warning] };

    public SolverState Fail(string reason) => Warn(reason) with { Status = Status.Failed };
}

/// <summary>The state after one iteration, and what its line of history says of it.</summary>
internal readonly record struct StepResult(SolverState State, double Mu, double Length, int Inner);

/// <summary>A minimisation method, as steps over plain state.</summary>
internal interface IMethod
{
    /// <summary>Takes up a state, whether new or recovered, and returns it ready for <see cref="Step"/>.</summary>
    SolverState Enter(SolverState state);

    /// <summary>One iteration from the state last entered or returned.</summary>
    StepResult Step(SolverState state);
}
