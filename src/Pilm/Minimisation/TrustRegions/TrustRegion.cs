using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>What a trust region measures each unknown by.</summary>
internal enum RegionShape
{
    /// <summary>The largest effect that it has had, so that one whose effect fades cannot run away.</summary>
    ByEffect,

    /// <summary>Its own size. That is slower, but holds an unknown that has little effect from the start.</summary>
    BySize,
}

/// <param name="Radius">0 before the first step.</param>
/// <param name="Crawl">Of the last steps.</param>
/// <param name="Metric">The square of each unknown's scale. Empty before the first step.</param>
internal sealed record TrustRegionState(double Radius, Crawl Crawl, double[] Metric) : IMethodState
{
    public static TrustRegionState Initial { get; } = new(0, default, []);

    /// <summary>Whether the other model, with or without curvature, has already found nothing more to gain.</summary>
    public bool IsSecondOpinion { get; init; }

    public StoredState Store() =>
        new([Radius, Crawl.LastPredicted, Crawl.SlowSteps, IsSecondOpinion ? 1 : 0, .. Metric]);
}

/// <summary>
/// Moré, "The Levenberg-Marquardt Algorithm: Implementation and Theory". An iteration tries steps until one is kept.
/// </summary>
/// <param name="model">One that keeps its factor.</param>
/// <param name="convergence">Its tolerance on the cost.</param>
/// <param name="shape">Of the region.</param>
internal sealed class TrustRegion(LinearModel model, Convergence convergence, RegionShape shape)
    : Method<TrustRegionState>
{
    // The first radius against the length of the start, in the region's metric.
    private const double FirstRadius = 100;
    private const double FirstRadiusBySize = 0.1;

    // An unknown that nears zero may still move by this share of its usual size, so that it can change its sign.
    private const double LeastSizeShare = 0.01;

    // What the radius does after a poor step, and after a good one.
    private const double Contraction = 0.25;
    private const double Expansion = 2;

    // A model that is this good, or a step too short to be judged, calls for a radius of another order.
    private const double LinearModelError = 1e-4;
    private const double Stride = 100;

    // Enough for the radius to cross the whole range of doubles.
    private const int MaxTrials = 1200;

    // From here on, evaluating a Gauss-Newton step that is too long costs far less than shortening it.
    private const int UnknownsForLongSteps = 1000;

    private readonly IDampedSolver _solver = (IDampedSolver)model;
    private readonly bool _triesLongSteps = model.Problem is { UnknownCount: >= UnknownsForLongSteps, Bounds: [] };
    private readonly UnknownSizes _sizes = model.Problem.General ?? UnknownSizes.From(model.Problem.Start);

    // Checkpoints up to version 3 hold the two numbers of another method, and the region begins anew.
    protected override TrustRegionState Read(StoredState stored) =>
        stored.Numbers switch
        {
            [_, _] => TrustRegionState.Initial,
            [double radius, double predicted, double slow, double opinion, .. var metric]
                when metric.Length == model.Diagonal.Length => new(radius, new Crawl(predicted, (int)slow), metric)
            {
                IsSecondOpinion = opinion == 1,
            },
            _ => throw StoredState.Foreign(),
        };

    // A later stage begins near a minimum, where the curvature of a constraint counts from the first step.
    protected override (Iterate, TrustRegionState) Start(Iterate at, StartKind kind)
    {
        bool isCurved = kind == StartKind.Warm && Array.Exists(model.Problem.Batches, batch => batch.Kind.IsPenalty);
        TrustRegionState state = TrustRegionState.Initial with { Crawl = isCurved ? Crawl.Curved : default };
        return (at with { Fit = model.Evaluate(at.X), Mu = 0 }, state);
    }

    protected override StepResult Step(Iterate current, TrustRegionState state, StepContext context)
    {
        model.Linearise(current.X);
        if (!Vector.IsFinite(model.Gradient) || !Vector.IsFinite(model.Diagonal))
            return StepResult.NotFinite(current, state);
        if (Array.TrueForAll(model.Gradient, slope => slope == 0))
            return new StepResult(current, state, default) { Termination = Termination.By(ConvergenceTest.Gradient) };
        if (state.Crawl.IsSlow)
            model.AddCurvature(current.X, BendingScales(current));
        return Search(current, state with { Metric = MetricAt(current.X, state.Metric) });
    }

    private StepResult Search(Iterate current, TrustRegionState state)
    {
        var steps = new RegionSteps(model, _solver, state.Metric);
        var trials = new RegionTrials(model, _solver, steps, current.X);
        var judge = new TrialJudge(model, _sizes, current, convergence.Tolerance);
        double radius = state.Radius > 0 ? state.Radius : FirstRadiusAt(current.X, steps);
        double cost = current.Fit.Cost;
        double mu = current.Mu;
        bool hasShrunk = false;
        Predicate<RegionStep>? gainsWell = _triesLongSteps ? trials.GainsAtLeast(GainRatios.Good, cost) : null;
        for (int count = 1; count <= MaxTrials; count++)
        {
            if (steps.Within(radius, mu, hasShrunk ? null : gainsWell) is not { } step)
                break;
            mu = step.Mu;
            RegionTrial straight = trials.Try(step);
            if (mu > 0 && !hasShrunk && !straight.IsStopped && judge.IsUnmeasurable(straight))
            {
                radius *= Stride;
                continue;
            }

            Verdict verdict = judge.Judge(step, straight, trials, state.Crawl);
            radius = NextRadius(Math.Min(step.Length, Expansion * radius), verdict.GainRatio);
            if (!verdict.IsAccepted && !verdict.HasConverged)
            {
                hasShrunk = true;
                continue;
            }

            Iterate next = verdict.IsAccepted ? new(verdict.Trial.X, verdict.Trial.Fit) : current;
            TrustRegionState after = state with
            {
                Radius = radius,
                Crawl = state.Crawl.After(cost, verdict.Trial, hasShrunk || verdict.GainRatio < GainRatios.Good),
                IsSecondOpinion = state.IsSecondOpinion && (verdict.IsSmall || verdict.HasConverged),
            };
            var summary = new StepSummary(mu, verdict.IsAccepted ? 1 : 0, count);
            var result = new StepResult(next with { Mu = mu + steps.Regularisation }, after, summary);
            return verdict.HasConverged ? Conclude(result, after, verdict, wasCurved: state.Crawl.IsSlow) : result;
        }

        return StepResult.NotFinite(current, state);
    }

    private StepResult Conclude(StepResult converged, TrustRegionState state, Verdict verdict, bool wasCurved)
    {
        bool isCertain = verdict.IsExact || (verdict.IsFull && !wasCurved);
        if (!isCertain && !state.IsSecondOpinion && model.HasCurvature)
            return converged with { State = ForSecondOpinion(state, wasCurved) };

        // Curvature is damping too, so such a step has not shown that JᵀJ is regular.
        Iterate end = converged.Iterate;
        if (wasCurved)
            end = end with { Mu = Math.Max(end.Mu, _solver.LeastDamping) };
        return converged with { Iterate = end, Termination = Termination.By(verdict.Test) };
    }

    // Without curvature, the region may close around one unknown whose derivatives vanish, and hold all the others.
    // With it, a narrow valley seems to end wherever the values lie a little off its floor.
    private static TrustRegionState ForSecondOpinion(TrustRegionState state, bool wasCurved) =>
        wasCurved
            ? state with
            {
                Crawl = default,
                IsSecondOpinion = true,
            }
            : state with
            {
                Radius = 0,
                Crawl = Crawl.Curved,
                IsSecondOpinion = true,
            };

    private double NextRadius(double length, double gainRatio)
    {
        if (Math.Abs(1 - gainRatio) < LinearModelError && shape == RegionShape.ByEffect)
            return Stride * length;
        if (gainRatio >= GainRatios.Good)
            return Expansion * length;
        return gainRatio >= GainRatios.Poor ? length : Contraction * length;
    }

    private double[] BendingScales(Iterate at) =>
        [
            .. at.X.Select(
                (value, k) =>
                    model.Problem.General is null
                        ? SecondOrder.ScaleOf(value, _sizes.Floors[k])
                        : SecondOrder.ScaleInAnyUnit(
                            _sizes.Of(k, value),
                            Math.Sqrt(2 * at.Fit.Cost / model.Diagonal[k])
                        )
            ),
        ];

    private double FirstRadiusAt(double[] x, RegionSteps steps)
    {
        double[] sizes = [.. x.Select((value, k) => Math.Max(Math.Abs(value), _sizes.Usual[k]))];
        return shape == RegionShape.ByEffect ? FirstRadius * steps.LengthOf(sizes) : FirstRadiusBySize;
    }

    private double[] MetricAt(double[] x, double[] earlier)
    {
        var metric = new double[x.Length];
        for (int k = 0; k < metric.Length; k++)
        {
            metric[k] = shape switch
            {
                RegionShape.ByEffect => Math.Max(model.Diagonal[k], earlier.Length > 0 ? earlier[k] : 0),
                RegionShape.BySize => Math.Pow(Math.Max(Math.Abs(x[k]), _sizes.Usual[k] * LeastSizeShare), -2),
            };
        }
        return metric;
    }
}
