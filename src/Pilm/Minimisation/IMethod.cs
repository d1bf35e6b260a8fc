using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>
/// Where a minimisation stands. All of it passes from one stage to the next; its arrays never change.
/// </summary>
internal sealed record Iterate(double[] X, Fit Fit)
{
    /// <summary>The damping common to all unknowns.</summary>
    public double Mu { get; init; }

    /// <summary>Each variable's level of extra damping, or empty.</summary>
    public byte[] DampingLevels { get; init; } = [];

    /// <summary>If set, the values and levels are empty here, and last only until the workers' next step.</summary>
    public IWorkerValues? OnWorkers { get; init; }

    public Iterate With(Slice all) => this with { X = all.Values, DampingLevels = all.Levels, OnWorkers = null };

    public Iterate Gathered() => OnWorkers is null ? this : With(OnWorkers.Gather());
}

/// <summary>The values of an iterate, as slices that the workers hold.</summary>
internal interface IWorkerValues
{
    SliceLayout Layout { get; }

    Slice Gather();

    /// <summary>Has each worker store its slice. False if some could not.</summary>
    bool TryStore(long generation);
}

/// <summary>How near to its solution a method may expect to start.</summary>
internal enum StartKind
{
    Cold,

    /// <summary>At the solution of a similar problem.</summary>
    Warm,

    /// <summary>In a part of a problem that is known to fold, with the damping that the whole has reached.</summary>
    Folding,
}

/// <summary>What a step may know of the run around it.</summary>
/// <param name="Iteration">How many went before.</param>
/// <param name="TargetCost">The run ends at this cost, so work beyond it is wasted.</param>
internal readonly record struct StepContext(int Iteration, double? TargetCost = null);

/// <summary>A minimisation method, as steps over state that can be stored. See <see cref="Method{TState}"/>.</summary>
internal interface IMethod
{
    /// <summary>Begins on a problem. Returns the iterate with its fit and first damping, and the first state.</summary>
    (Iterate Iterate, IMethodState State) Start(Iterate at, StartKind kind);

    /// <summary>Goes on from a checkpoint, or after workers were lost.</summary>
    void Restore(Iterate at);

    /// <summary>One iteration, from the iterate last restored or returned.</summary>
    StepResult Step(Iterate current, IMethodState state, StepContext context);
}

/// <summary>A method that deals only in its own type of state, whether that comes from memory or the store.</summary>
internal abstract class Method<TState> : IMethod
    where TState : class, IMethodState<TState>
{
    public virtual void Restore(Iterate at) { }

    (Iterate Iterate, IMethodState State) IMethod.Start(Iterate at, StartKind kind)
    {
        Restore(at);
        return Start(at, kind);
    }

    StepResult IMethod.Step(Iterate current, IMethodState state, StepContext context)
    {
        TState? own = state is EarlierMethodState earlier
            ? TState.FromEarlier(earlier.Numbers, current.X.Length)
            : state as TState;
        if (own is null)
            throw new InvalidDataException("The checkpoint does not belong to this strategy.");
        return Step(current, own, context);
    }

    /// <summary>Called after <see cref="Restore"/>.</summary>
    protected abstract (Iterate Iterate, TState State) Start(Iterate at, StartKind kind);

    protected abstract StepResult Step(Iterate current, TState state, StepContext context);
}
