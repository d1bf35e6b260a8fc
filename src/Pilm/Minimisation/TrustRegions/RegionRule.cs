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

    /// <summary>The same for all, as they are given.</summary>
    Unscaled,
}

/// <param name="Radius">0 before the first step.</param>
/// <param name="Hybrid">Whether the model has the curvature of the residuals.</param>
/// <param name="Metric">The square of each unknown's scale. Empty before the first step.</param>
internal sealed record RegionState(double Radius, HybridSwitch Hybrid, double[] Metric) : IMethodState<RegionState>
{
    /// <summary>Whether the other model, with or without curvature, has already found nothing more to gain.</summary>
    public bool IsRestart { get; init; }

    public static RegionState? FromEarlier(double[] numbers, int valueCount) =>
        numbers is [double radius, double predicted, double slow, double isRestart, .. var metric]
        && metric.Length == valueCount
            ? new(radius, new HybridSwitch(predicted, (int)slow), metric) { IsRestart = isRestart == 1 }
            : null;
}

/// <summary>
/// Moré, "The Levenberg-Marquardt Algorithm: Implementation and Theory". An iteration tries steps until one is kept.
/// </summary>
/// <param name="model">One that keeps its factor.</param>
/// <param name="convergence">Its tolerance on the cost.</param>
/// <param name="shape">Of the region.</param>
internal sealed class RegionRule(LinearModel model, Convergence convergence, RegionShape shape)
    : IDampingRule<RegionState, RegionCandidate>
{
    // The first radius against the length of the start, in the region's metric.
    private const double FirstRadius = 100;
    private const double FirstRadiusBySize = 0.1;

    // An unknown that nears zero may still move by this share of its usual size, so that it can change its sign.
    private const double LeastSizeShare = 0.01;

    // What the radius does after a poor step, and after a good one.
    private const double Contraction = 0.25;
    private const double Expansion = 2;

    // A model that is as good as exact, or a step too short to be judged, calls for a radius of another order.
    private const double Stride = 100;

    // Enough for the radius to cross the whole range of doubles.
    private const int MaxStrides = 320;

    // From here on, evaluating a Gauss-Newton step that is too long costs far less than shortening it.
    private const int UnknownsForLongSteps = 1000;

    private readonly IDampedSolver _solver = (IDampedSolver)model;
    private readonly bool _triesLongSteps = model.Problem is { UnknownCount: >= UnknownsForLongSteps, Bounds: [] };
    private readonly UnknownSizes _sizes = model.Problem.General ?? UnknownSizes.From(model.Problem.Start);

    // A later stage begins near a minimum, where the curvature of a constraint counts from the first step.
    public (Iterate, RegionState) Start(Iterate at, StartKind kind)
    {
        bool isCurved = kind == StartKind.Warm && Array.Exists(model.Problem.Batches, batch => batch.Kind.IsPenalty);
        var state = new RegionState(Radius: 0, isCurved ? HybridSwitch.Curved : default, Metric: []);
        return (at with { Fit = model.Evaluate(at.X), Mu = 0 }, state);
    }

    public RegionCandidate? ComputeStep(Iterate at, RegionState state, RegionCandidate? rejected)
    {
        if (rejected is not null)
            return Within(at, state, rejected.Trials, rejected.Mu, hasShrunk: true);

        model.Linearise(at.X);
        if (!Vector.IsFinite(model.Gradient) || !Vector.IsFinite(model.Diagonal))
            return null;
        double[] metric = MetricAt(at.X, state.Metric);
        var trials = new RegionTrials(model, _solver, new RegionSteps(model, _solver, metric), at.X);
        if (Array.TrueForAll(model.Gradient, slope => slope == 0))
        {
            var none = new RegionCandidate(at, state, trials, new RegionTrial(at.X, at.Fit, Predicted: 0), Mu: 0);
            return none with { Inner = 0, Termination = new Termination(ConvergenceTest.Gradient) };
        }

        if (state.Hybrid.AddsCurvature)
            model.AddCurvature(at.X, BendingScales(at));
        double radius = state.Radius > 0 ? state.Radius : FirstRadiusAt(at.X, trials.Steps);
        return Within(at, state with { Radius = radius, Metric = metric }, trials, at.Mu, hasShrunk: false);
    }

    public (Iterate, RegionState) StepAccepted(RegionCandidate step, StepContext context) =>
        (new Iterate(step.Trial.X, step.Fit) { Mu = MuAfter(step) }, StateAfter(step));

    public (Iterate, RegionState) StepRejected(RegionCandidate step) =>
        step switch
        {
            { IsRetried: true } => (step.From, step.State with { Radius = RadiusAfter(step) }),
            { Termination.Test: ConvergenceTest.Gradient } => (step.From, step.State),
            _ => (step.From with { Mu = MuAfter(step) }, StateAfter(step)),
        };

    private RegionCandidate? Within(Iterate at, RegionState state, RegionTrials trials, double mu, bool hasShrunk)
    {
        var judge = new TrialJudge(model, _sizes, at, convergence.Tolerance);
        var gainsWell = _triesLongSteps && !hasShrunk ? trials.GainsAtLeast(GainRatios.Good, at.Fit.Cost) : null;
        double radius = state.Radius;
        for (int count = 1; count <= MaxStrides && trials.Steps.Within(radius, mu, gainsWell) is { } step; count++)
        {
            mu = step.Mu;
            RegionTrial straight = trials.Try(step);
            if (mu > 0 && !hasShrunk && !straight.IsStopped && judge.IsUnmeasurable(straight))
            {
                radius *= Stride;
                continue;
            }

            RegionCandidate judged = judge.Judge(step, straight, trials, state);
            double distance = Math.Min(step.Length, Expansion * radius);
            return judged with { Distance = distance, HasShrunk = hasShrunk, Inner = count };
        }
        return null;
    }

    // Curvature is damping too, so a step with it has not shown that JᵀJ is regular.
    private double MuAfter(RegionCandidate step)
    {
        double mu = step.Mu + step.Trials.Steps.Regularisation;
        bool endsCurved = step.Termination is not null && step.State.Hybrid.AddsCurvature;
        return endsCurved ? Math.Max(mu, _solver.LeastDamping) : mu;
    }

    private RegionState StateAfter(RegionCandidate step)
    {
        RegionState state = step.State with { Radius = RadiusAfter(step) };
        if (step.Restarts && state.Hybrid.AddsCurvature)
            return state with { Hybrid = default, IsRestart = true };
        if (step.Restarts)
            return state with { Radius = 0, Hybrid = HybridSwitch.Curved, IsRestart = true };

        bool wasOverrated = step.HasShrunk || step.GainRatio < GainRatios.Good;
        return state with
        {
            Hybrid = state.Hybrid.After(step.Cost, step.Trial, wasOverrated),
            IsRestart = state.IsRestart && (step.IsSmall || step.Termination is not null),
        };
    }

    private double RadiusAfter(RegionCandidate step)
    {
        if (Math.Abs(1 - step.GainRatio) < GainRatios.LinearError && shape != RegionShape.BySize)
            return Stride * step.Distance;
        if (step.GainRatio >= GainRatios.Good)
            return Expansion * step.Distance;
        return step.GainRatio >= GainRatios.Poor ? step.Distance : Contraction * step.Distance;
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
        return shape == RegionShape.BySize ? FirstRadiusBySize : FirstRadius * steps.LengthOf(sizes);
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
                RegionShape.Unscaled => 1,
            };
        }
        return metric;
    }
}
