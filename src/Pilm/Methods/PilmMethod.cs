using Pilm.Blocks;

namespace Pilm.Methods;

/// <summary>The outer iteration of Fodor, Jakovetić, Krejić and Malaspina, "Parallel Inexact Levenberg-Marquardt Method".</summary>
internal sealed class PilmMethod(BlockSystem system, RunSettings settings, int unknowns) : IMethod
{
    public const string DivergenceWarning =
        "The fixed-point iteration diverges: the blocks are coupled too tightly for this damping. Use --inner cg, or --mu-rule coupling.";

    private const double PaperFirstMu = 1e5,
        PaperLeastMu = 1e-10,
        PaperGreatestMu = 1e10;
    private const double SufficientDecrease = 1e-4;
    private const double LocalDampingUnit = 1e-12;
    private const int MostTrials = 40;

    // Local damping must fall with μ at first. In the tail that would let the same points overshoot again and again.
    private const double EarlyFall = 7,
        TailFall = 3,
        TailMu = 1e-6;

    // Patches begin once a step gains less than this share of the cost. Before that, everything still moves.
    private const double TailGain = 0.01;

    // A seed's miss, against one unknown's share of the gain that would end the run.
    private const double LeastMiss = 500;

    private readonly Convergence _convergence = Convergence.For(settings, unknowns);

    public SolverState Enter(SolverState state)
    {
        system.Place(state.X, state.Levels);
        if (state.Memory.Length > 0)
            return state;

        Magnitudes start = system.Measure();
        double typical = start.TypicalDiagonal;
        var scales = new Scales(
            typical,
            Math.Max(start.LargestDiagonal, typical),
            Convergence.NegligibleDamping * typical
        );

        // Starting this high makes the first steps short. Longer ones fold parts of a network over.
        return state with
        {
            Fit = start.Fit,
            Mu = state.FirstMu(settings.DampingRule == MuRule.Paper ? PaperFirstMu : typical),
            Memory = Packets.Pack(scales),
        };
    }

    public StepResult Step(SolverState state)
    {
        var scales = Packets.Unpack<Scales>(state.Memory);
        double cost = state.Fit.Cost,
            mu = ChooseMu(state.Mu);
        double localUnit = settings.DampingRule == MuRule.Adaptive ? LocalDampingUnit * scales.Typical : 0;
        Products? first;
        while (
            (
                first = system.Begin(
                    new Damping(
                        mu,
                        localUnit,
                        mu > TailMu * scales.Typical || scales.WasSmall == 1 ? EarlyFall : TailFall
                    ),
                    state.Levels
                )
            )
                is null
        )
        {
            if (!(mu < scales.Largest))
                return new StepResult(state.Fail(Minimiser.NotFinite), mu, 0, 0);
            scales = scales with { LeastMu = mu = Math.Max(100 * mu, scales.LeastMu) };
        }

        var tolerance = new InnerTolerance(0.03 * Convergence.Largeness(unknowns), _convergence.Tolerance * cost);
        InnerResult inner =
            settings.InnerSolver == InnerSolver.Cg
                ? InnerSolvers.ConjugateGradients(system, first.Value, tolerance)
                : InnerSolvers.FixedPoint(system, first.Value, tolerance, settings.Paper);
        if (inner.Diverged)
            state = state.Warn(DivergenceWarning);

        Trial whole = system.Try(inner.LastMove, 1);
        bool small = inner.Solved && _convergence.IsSmall(whole, cost);
        var (length, reached) = settings.Paper
            ? SearchNonmonotone(whole, state, scales)
            : SearchArmijo(whole, cost, wholeOrNothing: small);
        if (length > 0)
        {
            bool isTail =
                localUnit > 0
                && !small
                && cost - reached.Fit.Cost < TailGain * cost
                && !(reached.Fit.Cost <= settings.TargetCost);
            var (x, levels, change) = system.Accept(
                state.X,
                new PatchRequest(mu, isTail ? LeastMiss * cost / unknowns * _convergence.Tolerance : 0)
            );
            state = state with { X = x, Levels = levels, Fit = reached.Fit + change };
        }

        bool undamped = mu <= Math.Max(scales.LeastMu, settings.DampingRule == MuRule.Adaptive ? 0 : PaperLeastMu);
        if (inner.Solved && _convergence.IsMet(whole, cost, undamped))
            state = state with { Status = Status.Converged };
        double next =
            settings.DampingRule == MuRule.Adaptive
                ? Math.Max(scales.LeastMu, mu * AdaptiveFactor(whole, cost, length, small, inner.Diverged))
                : Math.Clamp(length > 0.5 ? mu / 2 : 2 * mu, PaperLeastMu, PaperGreatestMu);
        return new StepResult(
            state with
            {
                Mu = next,
                Memory = Packets.Pack(scales with { WasSmall = small ? 1 : 0 }),
            },
            mu,
            length,
            inner.Iterations
        );
    }

    private static double AdaptiveFactor(Trial whole, double cost, double length, bool small, bool diverged)
    {
        if (small)
            return 1e-4;
        if (length == 0)
            return 100;
        if (length < 0.1 || diverged)
            return 2;
        if (length < 1)
            return 1;
        double promised = Convergence.Promised(whole, 1),
            miss = Math.Abs(promised - (cost - whole.Fit.Cost));
        bool asGoodAsLinear = miss <= 1e-4 * Math.Min(promised, whole.Fit.Cost);
        return asGoodAsLinear ? 0.01 : 0.25;
    }

    private double ChooseMu(double carried) =>
        settings.DampingRule switch
        {
            MuRule.Coupling => Math.Max(PaperLeastMu, (settings.MuFactor ?? 2) * system.Measure().Coupling),
            MuRule.Gradient => Math.Max(
                PaperLeastMu,
                (settings.MuFactor ?? 1) * Math.Pow(system.Measure().GradientSquares, (settings.MuExponent ?? 0.5) / 2)
            ),
            _ => carried,
        };

    private (double Length, Trial Reached) SearchArmijo(Trial trial, double cost, bool wholeOrNothing)
    {
        var search = new StepSearch(cost, Math.Min(trial.Slope, -double.Epsilon), LineSearch.Armijo);
        for (search.Observe(trial.Fit.Cost, 0); !search.IsDone; search.Observe(trial.Fit.Cost, 0))
        {
            if (wholeOrNothing)
                return (0, trial);
            trial = system.Try(default, search.Length);
        }
        return (search.Length, trial);
    }

    // Condition 14. The paper leaves c and the summable allowance open; these two do not depend on the units.
    private (double Length, Trial Reached) SearchNonmonotone(Trial trial, SolverState state, Scales scales)
    {
        double length = 1,
            cost = state.Fit.Cost,
            c = SufficientDecrease / scales.Largest;
        double allowance = 1e-3 * cost / Math.Pow(state.Iteration + 1, 2);
        for (
            int tried = 1;
            !(trial.Fit.Cost <= cost - c * length * length * trial.GradientSquares + allowance);
            tried++
        )
        {
            if (tried == MostTrials)
                return (0, trial);
            trial = system.Try(default, length /= 2);
        }
        return (length, trial);
    }

    /// <summary>The typical and largest diagonal entries at the start, the least damping that can be factorised, and 1 if the last step was small.</summary>
    private readonly record struct Scales(double Typical, double Largest, double LeastMu, double WasSmall = 0);
}
