using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// Gauss-Newton steps with second-order corrections, for a problem with a long chain. The least damping keeps a chain
/// from bending, and a step that does bend it also stretches every leg, so a straight line search would creep. Here a
/// step is judged only after damped ones have taken that stretch back.
/// </summary>
internal sealed class CorrectedSteps(BlockTeam team, StepSolver solve, Convergence convergence)
{
    // Against a typical diagonal entry, and just above the rounding of an extended factor.
    private const double Damping = 1e-27;

    private const int MaxCorrections = 2;
    private const int MaxLengths = 3;

    // Of the predicted gain. A taut traverse resists bending more than the model knows, and then a step overshoots.
    private const double MinGainRatio = 0.25;
    private const double MinShortening = 0.1;

    // A thousandth of a standard deviation, squared. Rounded coordinates move the cost of a chain by nearly as much.
    private const double NegligibleGain = 1e-6;

    /// <summary>If null, no step has gained enough, and the blocks are back at the start.</summary>
    public StepResult? Step(Iterate start, PilmState state)
    {
        double mu = Damping * state.TypicalDiagonal;
        double negligible = Math.Max(NegligibleGain, convergence.Tolerance * start.Fit.Cost);
        double length = 1;
        for (int attempt = 0; attempt < MaxLengths && TryStep(mu) is Trial full; attempt++)
        {
            double predicted = full.Step.PredictedReduction;
            bool isLast = predicted <= negligible;
            double maxCost = start.Fit.Cost - (isLast ? -negligible : MinGainRatio * predicted * length * (2 - length));
            Iterate at = Accept(start, length == 1 ? full.Fit : team.Try(length).Fit);
            int corrections = 0;
            while (at.Fit.Cost > maxCost && corrections < MaxCorrections && Corrected(at, state) is { } corrected)
                (at, corrections) = (corrected, corrections + 1);
            if (at.Fit.Cost <= maxCost)
                return new StepResult(at, state with { Pace = Pace.Bold }, new StepSummary(mu, length, 1 + corrections))
                {
                    Termination = isLast ? Termination.Converged : null,
                };

            // To the lowest point of the parabola with the model's slope.
            double rise = at.Fit.Cost - start.Fit.Cost + 2 * predicted * length;
            length *= double.MaxNumber(MinShortening, predicted * length / rise);
            team.SetValues(start.X, start.DampingLevels);
        }
        return null;
    }

    private Trial? TryStep(double mu) => solve(new BlockDamping(mu), default).HasStep ? team.Try(1) : null;

    // The damping leaves the bending as it is.
    private Iterate? Corrected(Iterate at, PilmState state) =>
        TryStep(UndampedProbe.Damping * state.TypicalDiagonal) is Trial trial ? Accept(at, trial.Fit) : null;

    private Iterate Accept(Iterate at, Fit reached)
    {
        var (x, levels, _) = team.Accept(at.X);
        return at with { X = x, Fit = reached, DampingLevels = levels };
    }
}
