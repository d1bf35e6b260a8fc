using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Strategies;
using Pilm.UserProblems;

namespace Pilm;

/// <summary>
/// How to solve. Whatever is left null is chosen to suit the problem. An option that the strategy has no use for is
/// passed over, so one set can serve several.
/// </summary>
public sealed class SolverOptions
{
    // Beyond this, one factor of everything is slower than blocks on several cores.
    private const int MaxUnknownsForLm = 200_000;

    // Up to here a dense QR takes milliseconds, and its digits come for free.
    private const int MaxUnknownsForQr = 50;
    private const int MaxResidualsForQr = 20_000;

    // Few unknowns allow more residuals for the same work.
    private const double MaxWorkForQr = (double)MaxResidualsForQr * MaxUnknownsForQr * MaxUnknownsForQr;

    /// <summary>By default Levenberg-Marquardt, and PILM on a cluster or above 200,000 unknowns.</summary>
    public Strategy? Strategy { get; init; }

    /// <summary>By default dense QR for a small problem, and sparse Cholesky otherwise.</summary>
    public LinearSolver? LinearSolver { get; init; }

    /// <summary>
    /// Whether Levenberg-Marquardt and the dogleg measure each unknown by its own effect, so that its unit does not
    /// matter. On by default.
    /// </summary>
    public bool JacobiScaling { get; init; } = true;

    /// <summary>For Gauss-Newton, Newton, L-BFGS and the rings.</summary>
    public LineSearch LineSearch { get; init; } = LineSearch.Wolfe;

    /// <summary>How constraints are enforced.</summary>
    public ConstraintMethod ConstraintMethod { get; init; }

    /// <summary>The number of blocks for PILM, or of agents for a ring or a clique tree.</summary>
    public int? Blocks { get; init; }

    /// <summary>
    /// The run has converged once a step is predicted to gain less than this share of the cost. By default 10⁻⁶, and
    /// less for small problems.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The run stops at this cost.</summary>
    public double? TargetCost { get; init; }

    /// <summary>The run stops after this many iterations.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The run stops after the iteration in which this time has passed.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>
    /// By default one for each core. The result does not depend on it. With more than one, residuals may be evaluated
    /// concurrently.
    /// </summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Called after each iteration.</summary>
    public Action<SolverProgress>? Progress { get; init; }

    /// <summary>
    /// A file that takes the run's state after each iteration. Solving the same problem again goes on from it, and
    /// limits count from the first start. A cluster keeps its own checkpoints instead.
    /// </summary>
    public string? CheckpointFile { get; init; }

    /// <exception cref="ArgumentException">An option is wrong, or the problem is too large for the method.</exception>
    internal static RunSettings SettingsFor(PosedProblem posed, SolverOptions options, bool onCluster)
    {
        try
        {
            RunSettings settings = options.ToSettings(
                onCluster ? posed.Problem : posed.Job.General().Problem,
                onCluster
            );
            Solver.CheckSize(posed.Job, settings);
            return settings;
        }
        catch (InputException refusal)
        {
            throw new ArgumentException(refusal.Message, nameof(options), refusal);
        }
    }

    /// <exception cref="InputException">An option is invalid.</exception>
    internal RunSettings ToSettings(Problem problem, bool onCluster)
    {
        int unknowns = problem.UnknownCount;
        bool needsBlocks = onCluster || unknowns > MaxUnknownsForLm;
        // A cluster knows a run again by its settings, so there the rule never changes.
        bool hasFewResiduals = onCluster
            ? problem.ResidualCount <= MaxResidualsForQr
            : problem.ResidualCount * Math.Pow(unknowns, 2) <= MaxWorkForQr && DenseQrModel.CanHold(problem);
        bool isSmall = unknowns <= MaxUnknownsForQr && hasFewResiduals;
        var settings = new RunSettings
        {
            Strategy = Strategy ?? (needsBlocks ? Pilm.Strategy.Pilm : Pilm.Strategy.Lm),
            LinearSolver = LinearSolver ?? (isSmall ? Pilm.LinearSolver.DenseQr : null),
            LineSearch = LineSearch,
            ConstraintMethod = ConstraintMethod,
            Blocks = Blocks,
            Tolerance = Tolerance,
            TargetCost = TargetCost,
            MaxIterations = MaxIterations,
            TimeLimitSeconds = TimeLimit?.TotalSeconds,
        };
        if (SettingsCheck.InvalidOptions(settings, Threads) is [_, ..] faults)
            throw new InputException(faults);
        return settings with { JacobiScaling = JacobiScaling && settings.Heeds(Setting.JacobiScaling) };
    }
}
