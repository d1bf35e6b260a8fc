using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// Gauss-Newton steps with second-order corrections, for a problem with a long chain. The least damping keeps a chain
/// from bending, and a step that does bend it also stretches every leg, so a straight line search would creep. Here a
/// step is judged only after damped ones have taken that stretch back.
/// </summary>
internal static class CorrectedSteps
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
    public static DampedStep? From(Iterate start, DampingState state, BlockSteps blocks, Convergence convergence)
    {
        double mu = Damping * state.TypicalDiagonal;
        double negligible = Math.Max(NegligibleGain, convergence.Tolerance * start.Fit.Cost);
        double length = 1;
        for (int attempt = 0; attempt < MaxLengths && blocks.Try(start, mu) is Trial full; attempt++)
        {
            double predicted = full.Step.PredictedReduction;
            bool isLast = predicted <= negligible;
            double maxCost = start.Fit.Cost - (isLast ? -negligible : MinGainRatio * predicted * length * (2 - length));
            Fit reached = length == 1 ? full.Fit : blocks.FitAt(length);
            int corrections = 0;
            while (reached.Cost > maxCost && corrections < MaxCorrections && Correct(reached) is Trial corrected)
                (reached, corrections) = (corrected.Fit, corrections + 1);
            if (reached.Cost <= maxCost)
                return new DampedStep(start, state, full with { Fit = reached }, mu)
                {
                    IsTrusted = true,
                    Length = length,
                    Inner = 1 + corrections,
                    Termination = isLast ? Termination.Converged : null,
                };

            // To the lowest point of the parabola with the model's slope.
            double rise = reached.Cost - start.Fit.Cost + 2 * predicted * length;
            length *= double.MaxNumber(MinShortening, predicted * length / rise);
            blocks.Restore(start);
        }
        return null;

        // The damping leaves the bending as it is.
        Trial? Correct(Fit reached) =>
            blocks.Try(blocks.Accept(start, reached), LevenbergMarquardtRule.GaussNewtonMu * state.TypicalDiagonal);
    }
}
