using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// Full Gauss-Newton steps for a problem with a long chain, which may raise the cost on their way. The least damping
/// keeps a chain from bending. A step that bends it also stretches every leg, and the next takes that back, where a
/// line search would creep.
/// </summary>
internal sealed class Watchdog(BlockTeam team, StepSolver solve, Convergence convergence)
{
    // Against a typical diagonal entry, and just above the rounding of an extended factor.
    private const double Damping = 1e-27;

    // Gauss-Newton that has not undercut its start by then is not converging.
    private const int MaxSteps = 5;

    // A thousandth of a standard deviation, squared. Rounded coordinates move the cost of a chain by nearly as much.
    private const double NegligibleGain = 1e-6;

    /// <summary>The first point that costs less, or the minimum. If null, the blocks are back at the start.</summary>
    public StepResult? Step(Iterate start, PilmState state)
    {
        double mu = Damping * state.TypicalDiagonal;
        double negligible = Math.Max(NegligibleGain, convergence.Tolerance * start.Fit.Cost);
        Iterate at = start;
        for (int steps = 1; steps <= MaxSteps; steps++)
        {
            if (!solve(new BlockDamping(mu, null), default).HasStep)
                break;
            Trial full = team.Try(1);
            if (!double.IsFinite(full.Fit.Cost))
                break;
            var (x, levels, _) = team.Accept(at.X);
            at = at with { X = x, Fit = full.Fit, DampingLevels = levels };

            double gain = start.Fit.Cost - full.Fit.Cost;
            bool isMinimum = Math.Max(Math.Abs(gain), full.Step.PredictedReduction) <= negligible;
            if (gain > 0 || isMinimum)
                return new StepResult(at, state with { Pace = Pace.Bold }, new StepSummary(mu, 1, steps))
                {
                    Termination = isMinimum ? Termination.Converged : null,
                };
        }
        team.SetValues(start.X, start.DampingLevels);
        return null;
    }
}
