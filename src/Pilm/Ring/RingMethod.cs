using Pilm.Blocks;
using Pilm.Linear;
using Pilm.Methods;

namespace Pilm.Ring;

/// <summary>
/// CGN and IGN. IGN gives the first agents more weight and settles beside the least-squares solution,
/// so unless it is to run as published it hands over to CGN once it stops gaining.
/// </summary>
internal sealed class RingMethod(RingCycles ring, RunSettings settings, int unknowns) : IMethod
{
    private const string BiasWarning =
        "IGN as published settles beside the least-squares solution, because the first agents weigh more. Without --preset paper it finishes with CGN.";
    private const double Incremental = 0,
        Cyclic = 1;
    private const double LeastGainOfIncrements = 0.05,
        SettledAsPublished = 1e-5;

    private readonly Convergence _convergence = Convergence.For(settings, unknowns);

    // The search's last cycle is also the next step's first.
    private Cycle? _here;

    public SolverState Enter(SolverState state)
    {
        _here = null;
        var fit = ring.Monitor(ring.Pack(state.X));
        return state.Memory.Length > 0
            ? state
            : state with
            {
                Fit = fit,
                Memory = [settings.Strategy == Strategy.Ign && state.Stage.Number == 0 ? Incremental : Cyclic, 0],
            };
    }

    public StepResult Step(SolverState state) =>
        state.Memory[0] == Incremental ? StepIncrementally(state) : StepCyclically(state);

    private SolverState Moved(SolverState state, double[] free, Traffic traffic) =>
        state with
        {
            X = ring.Unpack(free, state.X),
            Fit = ring.Monitor(free),
            Traffic = state.Traffic + traffic,
        };

    private static bool HasSettled(double[] from, double[] to, double share)
    {
        double[] moved = Vector.Along(to, -1, from);
        return Vector.Dot(moved, moved) <= Math.Pow(share * SettledAsPublished, 2) * Vector.Dot(from, from);
    }

    private StepResult StepIncrementally(SolverState state)
    {
        double share = settings.FixedStep ?? 1.0 / ring.Agents;
        double[] from = ring.Pack(state.X);
        var (to, traffic) = ring.Increment(from, share);
        SolverState next = Moved(state, to, traffic);
        if (!settings.Paper)
        {
            bool gains =
                next.Fit.Cost < (1 - LeastGainOfIncrements * Math.Min(1, share * ring.Agents)) * state.Fit.Cost;
            return new StepResult(
                gains ? next : state with { Traffic = next.Traffic, Memory = [Cyclic, 0] },
                0,
                gains ? share : 0,
                1
            );
        }
        next =
            !double.IsFinite(next.Fit.Cost) ? state.Fail(Minimiser.NotFinite)
            : HasSettled(from, to, share * ring.Agents) ? next with { Status = Status.Converged }
            : next;
        return new StepResult(next.Warn(BiasWarning), 0, share, 1);
    }

    private StepResult StepCyclically(SolverState state)
    {
        double[] from = ring.Pack(state.X);
        Cycle start = _here ?? ring.Gather(from);
        if (!start.Directions.All(double.IsFinite))
            return new StepResult(state.Fail(Minimiser.NotFinite), 0, 0, 1);

        // A cycle that is repeated only because of a recovery was counted before it.
        bool wasCounted = state.Memory[1] == 1;
        Traffic traffic = wasCounted ? default : start.Traffic;
        int cycles = wasCounted ? 0 : 1;
        StepSearch[] searches =
        [
            .. Enumerable
                .Range(0, ring.Layout.Count)
                .Select(target => new StepSearch(
                    start.Costs[target],
                    Slope(start, target),
                    settings.LineSearch ?? LineSearch.Wolfe
                )),
        ];
        double LengthOf(int target) => settings.FixedStep ?? searches[target].Length;
        double[] Reach() =>
            [.. from.Select((value, i) => value + LengthOf(ring.Layout.TargetOf[i]) * start.Directions[i])];
        double Slope(Cycle cycle, int target) =>
            Vector.Dot(cycle.Gradients.AsSpan(ring.Layout.Of(target)), start.Directions.AsSpan(ring.Layout.Of(target)));

        double[] to = Reach();
        for (
            _here = null;
            settings.FixedStep is null && (_here is null || searches.Any(search => !search.IsDone));
            cycles++
        )
        {
            Cycle trial = ring.Gather(to);
            traffic += trial.Traffic;
            foreach (var (target, search) in searches.Index().Where(entry => !entry.Item.IsDone))
            {
                // A target that has arrived cannot show a gain above rounding, and must not keep the others searching.
                bool hasArrived = -Slope(start, target) <= 1e-13 * start.Costs[target];
                search.Observe(
                    hasArrived ? double.MinValue : trial.Costs[target],
                    hasArrived ? 0 : Slope(trial, target)
                );
            }
            double[] next = Reach();
            (_here, to) = (next.SequenceEqual(to) ? trial : null, next);
        }

        SolverState moved = Moved(state, to, traffic) with { Memory = [Cyclic, _here is null ? 0 : 1] };
        moved =
            settings is { Paper: true, LineSearch: null } && HasSettled(from, to, LengthOf(0))
                ? moved with
                {
                    Status = Status.Converged,
                }
                : LineSearchMethod.Judge(
                    moved,
                    Trial.Of(state.Fit, from, start.Gradients, start.Directions),
                    _convergence
                );
        return new StepResult(moved, 0, Enumerable.Range(0, searches.Length).Min(LengthOf), cycles);
    }
}
