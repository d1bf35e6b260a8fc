using Pilm.Methods;
using Pilm.Model;

namespace Pilm;

/// <summary>Where a run stands after an iteration.</summary>
/// <param name="Iteration">Counted from 1.</param>
/// <param name="Cost">Half the sum of squared weighted residuals, with any losses and penalties.</param>
public readonly record struct SolverProgress(int Iteration, double Cost);

/// <summary>How to solve. Whatever is left null is chosen to suit the problem.</summary>
public sealed class SolverOptions
{
    private const int MostUnknownsForLm = 200_000,
        MostUnknownsForQr = 50,
        MostResidualsForQr = 20_000;

    /// <summary>By default Levenberg-Marquardt, and PILM on a cluster or above 200,000 unknowns.</summary>
    public Strategy? Strategy { get; init; }

    /// <summary>By default dense QR for a small problem, and sparse Cholesky otherwise.</summary>
    public LinearSolver? LinearSolver { get; init; }

    /// <summary>Whether Levenberg-Marquardt and the dogleg measure each unknown by its own effect, so that its unit does not matter. On by default.</summary>
    public bool JacobiScaling { get; init; } = true;

    /// <summary>For Gauss-Newton, Newton, L-BFGS and the rings.</summary>
    public LineSearch LineSearch { get; init; } = LineSearch.Wolfe;

    /// <summary>How constraints are enforced.</summary>
    public ConstraintMethod ConstraintMethod { get; init; }

    /// <summary>The number of blocks for PILM, or of agents for a ring or a clique tree.</summary>
    public int? Blocks { get; init; }

    /// <summary>The run has converged once a step promises less than this share of the cost. By default 10⁻⁶, and less for small problems.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The run stops at this cost.</summary>
    public double? TargetCost { get; init; }

    /// <summary>The run stops after this many iterations.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The run stops after the iteration in which this time has passed.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>By default one for each core. The result does not depend on it. With more than one, residuals may be evaluated concurrently.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Called after each iteration.</summary>
    public Action<SolverProgress>? Progress { get; init; }

    internal RunSettings ToSettings(Problem problem, bool onCluster)
    {
        Require(Blocks is not < 1, nameof(Blocks), Blocks, "at least 1");
        Require(Threads >= 1, nameof(Threads), Threads, "at least 1");
        Require(Tolerance is null or >= 0, nameof(Tolerance), Tolerance, "at least 0");
        Require(MaxIterations is not < 0, nameof(MaxIterations), MaxIterations, "at least 0");
        Require(Enum.IsDefined(Strategy ?? 0), nameof(Strategy), Strategy, "one of the strategies");
        Strategy strategy = Strategy
            ?? (onCluster || problem.UnknownCount > MostUnknownsForLm ? Pilm.Strategy.Pilm : Pilm.Strategy.Lm);
        return new RunSettings
        {
            Strategy = strategy,
            LinearSolver = LinearSolver
                ?? (
                    problem.UnknownCount <= MostUnknownsForQr && problem.ResidualCount <= MostResidualsForQr
                        ? Pilm.LinearSolver.DenseQr
                        : null
                ),
            JacobiScaling = JacobiScaling && strategy is Pilm.Strategy.Lm or Pilm.Strategy.Dogleg,
            LineSearch = LineSearch,
            ConstraintMethod = ConstraintMethod,
            Blocks = Blocks,
            Tolerance = Tolerance,
            TargetCost = TargetCost,
            MaxIterations = MaxIterations,
            TimeLimitSeconds = TimeLimit?.TotalSeconds,
        };
    }

    private static void Require(bool holds, string option, object? value, string rule)
    {
        if (!holds)
            throw new ArgumentException($"The option {option} is {value}; it must be {rule}.");
    }
}
