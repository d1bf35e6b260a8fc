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

    // The textbook's thresholds on the gain ratio, and what the radius does beyond them.
    private const double LeastGainRatio = 1e-4;
    private const double PoorGainRatio = 0.25;
    private const double GoodGainRatio = 0.75;
    private const double Contraction = 0.25;
    private const double Expansion = 2;

    // A model that is this good, or a step too short to be judged, calls for a radius of another order.
    private const double LinearModelError = 1e-4;
    private const double Stride = 100;

    // Enough for the radius to cross the whole range of doubles.
    private const int MaxTrials = 1200;

    private const double RoundingUnit = 2.2e-16;

    private readonly IDampedSolver _solver = (IDampedSolver)model;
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
            model.AddCurvature(current.X, _sizes.Floors);
        return Search(current, state with { Metric = MetricAt(current.X, state.Metric) });
    }

    private StepResult Search(Iterate current, TrustRegionState state)
    {
        var steps = new RegionSteps(model, _solver, state.Metric);
        var trials = new RegionTrials(model, _solver, steps, current.X);
        double radius = state.Radius > 0 ? state.Radius : FirstRadiusAt(current.X, steps);
        double cost = current.Fit.Cost;
        double mu = current.Mu;
        bool wasCurved = state.Crawl.IsSlow;
        bool hasShrunk = false;
        for (int count = 1; count <= MaxTrials && steps.Within(radius, mu) is { } step; count++)
        {
            mu = step.Mu;
            RegionTrial trial = trials.Try(step);
            bool isFull = mu == 0 && !trial.IsStopped;
            bool isNegligible = _sizes.AreClose(current.X, trial.X, Convergence.Rounding);
            bool isUnmeasurable = isNegligible || Math.Abs(trial.Predicted) <= Convergence.Rounding * cost;
            if (isUnmeasurable && mu > 0 && !hasShrunk && !trial.IsStopped)
            {
                radius *= Stride;
                continue;
            }

            bool isSmall = Math.Abs(trial.Predicted) <= convergence.Tolerance * cost;
            if (!isSmall && !isUnmeasurable && trial.GainRatioFrom(cost) < GoodGainRatio)
                trial = trials.Bend(trial, cost, GoodGainRatio);
            bool isTrusted =
                isFull
                && IsLostInRounding(current, trial)
                && (isSmall || trial.Predicted < state.Crawl.LastPredicted / 2);
            double gainRatio = isTrusted ? 1 : trial.GainRatioFrom(cost);
            bool isAccepted = gainRatio >= LeastGainRatio;
            radius = NextRadius(Math.Min(step.Length, Expansion * radius), gainRatio);

            // A short step proves nothing unless it is the whole one, or the model fails even so near.
            bool isDecisive = isFull || !(gainRatio >= PoorGainRatio);
            bool gainsNothing = (isSmall || (isUnmeasurable && !isAccepted)) && !trial.IsStopped;
            bool isExact = Math.Sqrt(2 * cost) <= RoundingOfResiduals(current) && !Crawl.GainsWell(cost, trial);
            bool hasConverged = isExact || (isDecisive && (isNegligible || gainsNothing));
            if (!isAccepted && !hasConverged)
            {
                hasShrunk = true;
                continue;
            }

            Iterate next = isAccepted ? current with { X = trial.X, Fit = trial.Fit } : current;
            next = next with { Mu = mu + steps.Regularisation };
            var summary = new StepSummary(mu, isAccepted ? 1 : 0, count);
            Crawl crawl = state.Crawl.After(cost, trial, wasOverrated: hasShrunk || gainRatio < GoodGainRatio);
            state = state with
            {
                Radius = radius,
                Crawl = crawl,
                IsSecondOpinion = state.IsSecondOpinion && (isSmall || hasConverged),
            };
            if (!hasConverged)
                return new StepResult(next, state, summary);
            bool isCertain = isExact || (isFull && !wasCurved);
            if (!isCertain && !state.IsSecondOpinion && model.HasCurvature)
                return new StepResult(next, ForSecondOpinion(state, wasCurved), summary);

            // Curvature is damping too, so such a step has not shown that JᵀJ is regular.
            if (wasCurved)
                next = next with { Mu = Math.Max(next.Mu, _solver.LeastDamping) };
            ConvergenceTest test = isNegligible && !isSmall ? ConvergenceTest.Step : ConvergenceTest.Cost;
            return new StepResult(next, state, summary) { Termination = Termination.By(test) };
        }

        return StepResult.NotFinite(current, state);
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
        if (gainRatio >= GoodGainRatio)
            return Expansion * length;
        return gainRatio >= PoorGainRatio ? length : Contraction * length;
    }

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

    // Where rounding hides a step's gain, only the gains that the model predicts can show that the steps converge.
    private bool IsLostInRounding(Iterate current, RegionTrial trial)
    {
        double rounding = RoundingOfResiduals(current) * Math.Sqrt(2 * current.Fit.Cost);
        return trial.Predicted <= rounding && Math.Abs(current.Fit.Cost - trial.Fit.Cost) <= rounding;
    }

    // A residual is the small difference of larger numbers, whose size the derivatives give away.
    private double RoundingOfResiduals(Iterate current)
    {
        double magnitude = Math.Sqrt(2 * current.Fit.Cost);
        for (int k = 0; k < current.X.Length; k++)
            magnitude += Math.Sqrt(model.Diagonal[k]) * Math.Abs(current.X[k]);
        return RoundingUnit * magnitude;
    }
}
