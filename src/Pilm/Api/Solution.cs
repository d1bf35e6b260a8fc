using Pilm.Api;
using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm;

/// <summary>Where a run ended, and why. Look at <see cref="IsUsable"/> before the values.</summary>
public sealed class Solution
{
    // Enough to find the fault, in a list that can still be read.
    private const int MaxNamed = 20;

    private readonly PosedProblem _posed;
    private readonly SolverState _state;
    private readonly Lazy<Covariances> _covariances;

    internal Solution(PosedProblem posed, SolverState state)
    {
        _posed = posed;
        _state = state;
        _covariances = new(ComputeCovariances);
        Problem problem = posed.Problem;
        Cost = Fit.Of(problem, state.X).Cost;
        DegreesOfFreedom = (int)problem.DegreesOfFreedom;

        var unmet = posed.Describe(batch => TermChecks.Unmet(batch, problem.Offset, state.X), TermRole.Constraint);
        var broken =
            Status == Status.Failed
                ? posed.Describe(batch => TermChecks.NotFinite(batch, problem.Offset, state.X))
                : [];
        Warnings = [.. broken.Take(MaxNamed), .. state.Warnings, .. unmet.Take(MaxNamed)];
    }

    /// <summary>Why the run stopped.</summary>
    public Status Status => _state.Status;

    /// <summary>Whether it converged or reached its target.</summary>
    public bool IsUsable => Status is Status.Converged or Status.TargetReached;

    /// <summary>Half the sum of squared weighted residuals, without losses or penalties.</summary>
    public double Cost { get; }

    /// <summary>How many iterations the run took.</summary>
    public int Iterations => _state.Iteration;

    /// <summary>Residuals and constraints less unknowns.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>How large the residuals are against their stated noise. Null without redundancy.</summary>
    public double? SigmaRatio => DegreesOfFreedom > 0 ? Math.Sqrt(2 * Cost / DegreesOfFreedom) : null;

    /// <summary>
    /// What went wrong, with the residuals and constraints concerned. Each is numbered from 0 in the order in which it
    /// was added.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>A copy of a variable's values.</summary>
    public double[] this[Variable variable] => Values.Gather(_state.X, _posed.Problem.Offset, [IndexOf(variable)]);

    /// <summary>
    /// The covariance of a variable, or between two, that follows from the stated noise and the constraints.
    /// If the noise was not known, multiply it by the square of <see cref="SigmaRatio"/>.
    /// </summary>
    /// <exception cref="InvalidOperationException">The residuals do not determine every unknown.</exception>
    public double[,] Covariance(Variable variable, Variable? other = null) =>
        _covariances.Value.Between(IndexOf(variable), IndexOf(other ?? variable));

    /// <summary>One line on how the run ended, then its warnings.</summary>
    public override string ToString()
    {
        string outcome = FormattableString.Invariant(
            $"{Status} after {Iterations} iterations, at a cost of {Cost:G8}."
        );
        return string.Join(Environment.NewLine, [outcome, .. Warnings]);
    }

    private Covariances ComputeCovariances()
    {
        Problem problem = _posed.Problem;
        Problem held = problem.With([.. GraduatedLoss.Final(problem), .. ConstraintState.Rigid(problem, _state.X)]);
        return new Covariances(held, _state.X);
    }

    private int IndexOf(Variable variable)
    {
        if (variable?.Owner != _posed.Source || variable.Index >= _posed.Problem.VariableCount)
            throw new ArgumentException("The variable was not part of the problem that was solved.", nameof(variable));
        return variable.Index;
    }
}
