using Pilm.Linear;
using Pilm.Model;
using static Pilm.Minimisation.LevenbergMarquardtRule;

namespace Pilm.Minimisation;

/// <summary>The minimum of the linear model within a trust region.</summary>
/// <param name="Step">From where the model was made.</param>
/// <param name="Length">In the region's metric.</param>
/// <param name="Mu">The multiple of that metric that damps it; 0 for the Gauss-Newton step.</param>
/// <param name="Damping">The whole diagonal that was added to JᵀJ.</param>
internal sealed record RegionStep(double[] Step, double Length, double Mu, double[] Damping);

/// <summary>Finds the damping that gives a step of a wanted length, by Hebden's iteration.</summary>
/// <param name="model">Linearised. It is left with the factor of the last step.</param>
/// <param name="solver">The same model.</param>
/// <param name="metric">The square of each unknown's scale.</param>
internal sealed class RegionSteps(LinearModel model, IDampedSolver solver, double[] metric)
{
    // Each round costs a factorisation, and the radius itself is only a guess.
    private const double LengthTolerance = 0.25;
    private const int MaxRounds = 10;

    // Moré's guess where the iteration leaves its bracket, as a share of the upper end.
    private const double FallbackShare = 1e-3;

    /// <summary>The share of its diagonal that JᵀJ has needed to be factorised; 0 if it is regular.</summary>
    public double Regularisation { get; private set; }

    public double LengthOf(double[] step) => Math.Sqrt(Vector.WeightedSquares(metric, step));

    /// <summary>Null if no damping gives a step.</summary>
    /// <param name="radius">The wanted length.</param>
    /// <param name="firstMu">Where the search begins.</param>
    /// <param name="isGoodAnyway">Asked of a Gauss-Newton step that is too long.</param>
    public RegionStep? Within(double radius, double firstMu, Predicate<RegionStep>? isGoodAnyway)
    {
        double tooLow = -1;
        double tooHigh = ScaledGradient() / radius;
        double mu = Math.Min(firstMu, tooHigh);
        for (int round = 1; ; round++)
        {
            if (Solve(mu) is not { } step)
                return null;

            double excess = step.Length / radius - 1;
            if (Math.Abs(excess) <= LengthTolerance || (mu == 0 && excess < 0) || round == MaxRounds)
                return step;
            if (mu == 0 && isGoodAnyway?.Invoke(step) == true)
                return step;

            (tooLow, tooHigh) = excess < 0 ? (tooLow, mu) : (mu, tooHigh);
            double[] pull = Vector.Times(metric, Vector.Scaled(1 / step.Length, step.Step));
            mu = Math.Max(0, mu + excess / Vector.Dot(pull, solver.Substitute(pull)));
            if (!(mu > tooLow && mu <= tooHigh))
                mu = Math.Max(FallbackShare * tooHigh, Math.Sqrt(Math.Max(0, tooLow)) * Math.Sqrt(tooHigh));
        }
    }

    private double ScaledGradient()
    {
        double squares = 0;
        for (int k = 0; k < metric.Length; k++)
            squares += metric[k] > 0 ? model.Gradient[k] / metric[k] * model.Gradient[k] : 0;
        return Math.Sqrt(squares);
    }

    private RegionStep? Solve(double mu)
    {
        while (Regularisation <= 1)
        {
            // An unknown without effect gets no step under any damping, but needs some.
            var damping = new double[metric.Length];
            for (int k = 0; k < damping.Length; k++)
                damping[k] = model.Diagonal[k] > 0 ? mu * metric[k] + Regularisation * model.Diagonal[k] : 1;

            if (model.Solve(damping) is { } step && LengthOf(step) is < double.PositiveInfinity and var length)
                return new RegionStep(step, length, mu, damping);

            Regularisation = Math.Max(GaussNewtonMu, GrowthAfterFailure * Regularisation);
        }
        return null;
    }
}
