using Pilm.Continuation;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.UserProblems;

namespace Pilm;

/// <summary>Where a run ended, and why. Look at <see cref="IsUsable"/> before the values.</summary>
public sealed class Solution
{
    // Enough to find the fault, in a list that can still be read.
    private const int MaxNamed = 20;

    // Up to so many derivatives are kept for the covariance even where only static fields could change them.
    // That takes about a millisecond.
    private const int MaxEntriesKept = 10_000;

    private readonly SolverState _state;
    private readonly double[] _values;
    private readonly Lazy<ResidualTable> _residuals;
    private readonly Lazy<SolutionPrecision> _precision;
    private readonly Lazy<double?>? _robustRatio;

    internal Solution(PosedProblem posed, SolverState state)
    {
        Posed = posed;
        _state = state;
        _values = posed.Job.ValuesOf(state);
        Problem problem = posed.Problem;
        bool hasLosses = Array.Exists(problem.Batches, batch => batch.Loss is not null);
        Cost = Fit.Of(problem, _values).Cost;
        CostWithLosses = hasLosses ? Fit.Of(GraduatedLoss.Final(problem), problem.Offset, _values).Cost : Cost;
        int unknowns = posed.Job.General(state.Stage.JobState).Problem.UnknownCount;
        DegreesOfFreedom = (int)(problem.ResidualCount + problem.ConstraintCount - unknowns);

        // A program may refill the arrays that its residuals refer to.
        bool isKept =
            posed.Batches.Any(batch => !batch.IsPlain)
            || problem.Batches.Sum(batch => batch.RowCount * batch.Kind.Width) <= MaxEntriesKept;
        _residuals = isKept ? new(new ResidualTable(posed, _values)) : new(() => new(Unchanged(), _values));
        _precision = isKept ? new(new SolutionPrecision(posed, _values)) : new(() => new(Unchanged(), _values));
        _robustRatio = hasLosses ? new(() => RobustSigma.Ratio([.. _residuals.Value.Sizes], DegreesOfFreedom)) : null;

        var unmet = posed.Describe(batch => TermChecks.Unmet(batch, problem.Offset, _values), TermRole.Constraint);
        var broken =
            Status == Status.Failed
                ? posed.Describe(batch => TermChecks.NotFinite(batch, problem.Offset, _values))
                : [];
        Warnings = [.. broken.Take(MaxNamed), .. state.Warnings, .. unmet.Take(MaxNamed)];
    }

    /// <summary>Why the run stopped.</summary>
    public Status Status => _state.Status;

    /// <summary>Which test found that it had converged. Its end was then checked for a slope in any unknown.</summary>
    public ConvergenceTest ConvergedBy => Status == Status.Converged ? _state.Test : ConvergenceTest.None;

    /// <summary>Whether it converged or reached its target.</summary>
    public bool IsUsable => Status is Status.Converged or Status.TargetReached;

    /// <summary>Half the sum of squared weighted residuals, without losses or penalties.</summary>
    public double Cost { get; }

    /// <summary>The same with the losses, which is what was minimised.</summary>
    public double CostWithLosses { get; }

    /// <summary>How many iterations the run took.</summary>
    public int Iterations => _state.Iteration;

    /// <summary>Residuals and constraints less the unknowns that they use.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>
    /// How large the residuals are against their stated noise. Blunders among those with a loss do not count. Null
    /// without redundancy.
    /// </summary>
    public double? SigmaRatio =>
        DegreesOfFreedom <= 0 ? null
        : _robustRatio is null ? Math.Sqrt(2 * Cost / DegreesOfFreedom)
        : _robustRatio.Value;

    /// <summary>
    /// What went wrong, with the residuals and constraints concerned. Each is numbered from 0 in the order in which it
    /// was added.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; }

    internal PosedProblem Posed { get; }

    /// <summary>A copy of a variable's values.</summary>
    public double[] this[Variable variable] => Posed.ValuesOf(variable, _values);

    /// <summary>The rows of a residual, as it writes them. Residuals are numbered from 0 as they are added.</summary>
    public double[] Residual(int number) => _residuals.Value.Raw(number);

    /// <summary>The same in standard deviations, before any loss.</summary>
    public double[] WeightedResidual(int number) => _residuals.Value.Weighted(number);

    /// <summary>
    /// The covariance of a variable, or between two, that follows from the stated noise and the constraints.
    /// If the noise was not known, multiply it by the square of <see cref="SigmaRatio"/>. On a manifold it counts
    /// the directions. Bounds do not enter it.
    /// </summary>
    /// <exception cref="InvalidOperationException">The residuals do not determine every unknown.</exception>
    public double[,] Covariance(Variable variable, Variable? other = null) =>
        _precision.Value.Exact(Posed.IndexOf(variable), Posed.IndexOf(other ?? variable));

    /// <summary>
    /// The same by the Moore-Penrose inverse, for residuals that leave something undetermined, such as the position of
    /// a whole network. That part counts as zero.
    /// </summary>
    /// <exception cref="InvalidOperationException">The derivatives are not finite.</exception>
    public double[,] PseudoCovariance(Variable variable, Variable? other = null) =>
        _precision.Value.Pseudo(Posed.IndexOf(variable), Posed.IndexOf(other ?? variable));

    /// <summary>One line on how the run ended, then its warnings.</summary>
    public override string ToString()
    {
        string outcome = FormattableString.Invariant(
            $"{Status} after {Iterations} iterations, at a cost of {Cost:G8}."
        );
        return string.Join(Environment.NewLine, [outcome, .. Warnings]);
    }

    private PosedProblem Unchanged() =>
        Fit.Of(Posed.Problem, _values).Cost.Equals(Cost)
            ? Posed
            : throw new InvalidOperationException(
                "The residuals read static data that have changed since the solve. Ask before changing them."
            );
}
