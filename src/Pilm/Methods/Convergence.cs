using Pilm.Blocks;

namespace Pilm.Methods;

/// <summary>The convergence test of the damped methods.</summary>
/// <param name="Tolerance">The share of the cost below which a promised decrease is not worth another step.</param>
internal readonly record struct Convergence(double Tolerance)
{
    /// <summary>Damping this small, against a typical diagonal entry, is lost in rounding.</summary>
    public const double NegligibleDamping = 1e-15;

    private const double Rounding = 1e-13;
    private const int CreepWindow = 10;

    /// <summary>
    /// A large problem stops at a millionth of its cost, since a few points somewhere always creep on.
    /// A small one is cheap, and is taken further.
    /// </summary>
    public static Convergence For(RunSettings settings, int unknowns) =>
        new(settings.Tolerance ?? 1e-6 * Largeness(unknowns));

    /// <summary>1 from 100,000 unknowns up, and falling with the square below.</summary>
    public static double Largeness(int unknowns) => Math.Clamp(Math.Pow(unknowns / 1e5, 2), 1e-6, 1);

    /// <summary>What the linear model promises for a share of a step that minimises the damped model along itself.</summary>
    public static double Promised(Trial trial, double length) =>
        -trial.Slope * length * (1 - length / 2) + length * length * trial.DampedSquares / 2;

    /// <summary>Whether the whole step promises next to nothing, or moves next to nothing.</summary>
    public bool IsSmall(Trial step, double cost) =>
        Math.Abs(Promised(step, 1)) <= Tolerance * cost || step.StepSquares <= Rounding * Rounding * step.ValueSquares;

    /// <summary>
    /// A small step proves nothing while the damping is what keeps it small, unless the cost fell so far
    /// short of the promise that this much damping is evidently needed.
    /// </summary>
    /// <param name="step">The whole step.</param>
    /// <param name="cost">Where it began.</param>
    /// <param name="isMuLeast">Whether the damping common to all unknowns is as low as it goes.</param>
    public bool IsMet(Trial step, double cost, bool isMuLeast)
    {
        double promised = Promised(step, 1),
            shortfall = promised - (cost - step.Fit.Cost),
            noise = Rounding * cost;
        bool isUndamped =
            isMuLeast && (step.DampedSquares <= -step.Slope / 100 || promised <= noise || step.Fit.Cost >= cost);
        bool needsDamping = shortfall > Math.Max(noise, isMuLeast ? step.DampedSquares / 10 : promised / 4);
        return step.GradientSquares == 0
            || (IsSmall(step, cost) && double.IsFinite(shortfall) && (isUndamped || needsDamping));
    }

    /// <summary>For a problem that is never tried without damping, such as a bundle, whose far points drift outwards for ever.</summary>
    public bool IsMetUnderDamping(Trial step, double cost, double scaledMu) =>
        scaledMu <= Tolerance && IsSmall(step, cost);

    /// <summary>
    /// Whether the last few iterations of a constrained stage gained next to nothing. Constraints that nearly depend on each other,
    /// like three lengths along a line, leave a long flat tail, and the next update of the multipliers undoes whatever is gained there.
    /// </summary>
    public bool Creeps(SolverState state) =>
        state.Stage.Constraints is not null
        && state.Iteration >= CreepWindow
        && state.Iteration % CreepWindow == 0
        && Math.Abs(state.History[^CreepWindow].Cost - state.Fit.Cost) <= 3 * CreepWindow * Tolerance * state.Fit.Cost;
}
