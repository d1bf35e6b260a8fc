using Pilm.Continuation;
using Pilm.UserProblems;

namespace Pilm;

/// <summary>Where a run stands after an iteration.</summary>
/// <param name="Iteration">Counted from 1.</param>
/// <param name="Cost">Half the sum of squared weighted residuals, with any losses and penalties.</param>
public readonly record struct SolverProgress(int Iteration, double Cost)
{
    private readonly PosedProblem? _posed;
    private readonly Lazy<double[]>? _values;

    internal SolverProgress(PosedProblem posed, SolverState state)
        : this(state.Iteration, state.Fit.Cost + posed.Job.FixedCost)
    {
        _posed = posed;
        _values = new(() => posed.Job.ValuesOf(state));
    }

    /// <summary>A copy of a variable's values after this iteration.</summary>
    /// <exception cref="InvalidOperationException">The run is on a cluster, which reports costs alone.</exception>
    public double[] this[Variable variable] =>
        _posed?.ValuesOf(variable, _values!.Value)
        ?? throw new InvalidOperationException("Only a run in this process reports its values.");

    /// <summary>By iteration and cost.</summary>
    public bool Equals(SolverProgress other) => (Iteration, Cost).Equals((other.Iteration, other.Cost));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Iteration, Cost);
}
