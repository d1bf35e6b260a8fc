using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// The master's rules for what blocks do on their own: damp single variables, and iterate on patches.
/// </summary>
internal sealed class LocalRules(Convergence convergence, int unknowns)
{
    // Against a typical diagonal entry. The 255 levels then reach from negligible to ten million times that.
    private const double DampingUnit = 1e-12;

    // Local damping must fall with μ at first. In the tail that would let the same points overshoot again and again.
    private const int EarlyFall = 12;
    private const int TailFall = 3;
    private const double TailMu = 1e-6;

    // Patches begin once a step gains less than this share of the cost. Before that, everything still moves.
    private const double TailReduction = 0.01;

    // The model error that makes a variable a seed, against one unknown's share of the gain that would end the run.
    private const double SeedError = 500;

    public static LocalDampingScale DampingAt(double mu, PilmState state)
    {
        bool fallsFast = mu > TailMu * state.TypicalDiagonal || state.WasSmall;
        return new LocalDampingScale(DampingUnit * state.TypicalDiagonal, fallsFast ? EarlyFall : TailFall);
    }

    /// <summary>Null unless the run is in its tail, and will go on.</summary>
    public PatchRequest? PatchesAfter(StepQuality quality, Fit reached, double mu, StepContext context)
    {
        double cost = quality.Cost;
        bool isTail = cost - reached.Cost < TailReduction * cost;
        bool mayEnd = quality.IsSmall || reached.Cost <= context.TargetCost;
        double minModelError = SeedError * cost / unknowns * convergence.Tolerance;
        return isTail && !mayEnd && minModelError > 0 ? new PatchRequest(mu, minModelError) : null;
    }
}
