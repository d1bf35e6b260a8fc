using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>CGN: one cycle gives every target's Gauss-Newton step, and further ones search along all at once.</summary>
/// <param name="ring">The ring.</param>
/// <param name="lineSearch">Applied to each target by itself.</param>
/// <param name="convergence">Ends the run.</param>
/// <param name="settlingShare">If given, the run also ends once steps of this share have settled.</param>
internal sealed class CyclicSteps(
    RingCycles ring,
    ILineSearch lineSearch,
    Convergence convergence,
    double? settlingShare
)
{
    // A search's last cycle is also the next step's first.
    private Cycle? _lastCycle;

    private TargetLayout Layout => ring.Layout;

    public void ForgetLastCycle() => _lastCycle = null;

    public StepResult Step(Iterate current, RingState state)
    {
        double[] before = ring.Pack(current.X);
        Cycle start = _lastCycle ?? ring.Gather(before);
        if (!start.Directions.All(double.IsFinite))
            return StepResult.NotFinite(current, state, new StepSummary(0, 0, Inner: 1));

        // A cycle that is repeated only because of a recovery was counted before it.
        List<Cycle> counted = state.IsCycleCounted ? [] : [start];
        StepSearch[] searches =
        [
            .. Enumerable.Range(0, Layout.Count).Select(target => lineSearch.Begin(LineOf(start, target))),
        ];
        _lastCycle = lineSearch.Needs == TrialNeeds.Nothing ? null : Search(before, start, searches, counted);

        double[] after = Reach(before, start, searches);
        Iterate next = ring.MoveTo(after, current);
        StepProducts full = StepProducts.Undamped(before, start.Gradients, start.Directions);
        bool hasSettled = settlingShare is double share && Settling.HasSettled(before, after, share);
        var summary = new StepSummary(Mu: 0, searches.Min(search => search.Length), counted.Count);
        return new StepResult(next, new RingState(RingMode.Cyclic, IsCycleCounted: _lastCycle is not null), summary)
        {
            Termination = hasSettled
                ? Termination.Converged
                : convergence.AfterUndamped(full, current.Fit.Cost, next.Fit.Cost),
            Traffic = counted.Aggregate(default(Traffic), (sum, cycle) => sum + cycle.Traffic),
        };
    }

    // Returns the cycle at the point where all searches ended.
    private Cycle Search(double[] before, Cycle start, StepSearch[] searches, List<Cycle> counted)
    {
        while (true)
        {
            double[] trialX = Reach(before, start, searches);
            Cycle trial = ring.Gather(trialX);
            counted.Add(trial);
            foreach (var (target, search) in searches.Index())
            {
                if (search.IsDone)
                    continue;

                // A target that has arrived cannot show a gain above rounding, and must not keep the others searching.
                LineStart line = LineOf(start, target);
                if (-line.Slope <= Convergence.Rounding * line.Cost)
                    search.Finish(search.Length);
                else
                    search.Observe(trial.Costs[target], SlopeOf(trial, start, target));
            }

            if (searches.All(search => search.IsDone) && Reach(before, start, searches).SequenceEqual(trialX))
                return trial;
        }
    }

    private LineStart LineOf(Cycle start, int target) => new(start.Costs[target], SlopeOf(start, start, target));

    private double SlopeOf(Cycle at, Cycle start, int target)
    {
        Range unknowns = Layout.UnknownsOf(target);
        return Vector.Dot(at.Gradients.AsSpan(unknowns), start.Directions.AsSpan(unknowns));
    }

    private double[] Reach(double[] before, Cycle start, StepSearch[] searches) =>
        [.. before.Select((value, i) => value + searches[Layout.TargetOf[i]].Length * start.Directions[i])];
}
