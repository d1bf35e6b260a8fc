using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <param name="Radius">Of the trust region; 0 before the first step.</param>
internal sealed record DoglegState(double Radius) : IMethodState<DoglegState>
{
    public static DoglegState? FromEarlier(double[] numbers, int valueCount) =>
        numbers is [double radius] ? new(radius) : null;
}

/// <summary>A step along the path, to the values <paramref name="X"/>.</summary>
internal sealed record DoglegStep(Iterate From, DoglegPath Path, double Radius, double[] X, Fit Fit, double Predicted)
    : CandidateStep(From, Fit, Predicted, Path.Mu)
{
    public int Trials { get; init; }

    public double Distance => Math.Min(Path.FullLength, Radius);
}

/// <summary>Powell's dogleg: from the Cauchy point towards the Gauss-Newton step, within a trust region.</summary>
internal sealed class DoglegRule(LinearModel model, DampingScale scale, Convergence convergence)
    : IDampingRule<DoglegState, DoglegStep>
{
    // Each rejection quarters the radius, so by then it has fallen below any rounding.
    private const int MaxTrials = 60;

    // What the radius does after a good step, and after a poor one.
    private const double Expansion = 3;
    private const double Contraction = 0.25;

    private readonly NewtonDirections _gaussNewton = NewtonDirections.GaussNewton(model);

    public (Iterate, DoglegState) Start(Iterate at, StartKind kind) =>
        (at with { Fit = model.Evaluate(at.X) }, new DoglegState(0));

    public DoglegStep? ComputeStep(Iterate at, DoglegState state, DoglegStep? rejected)
    {
        if ((rejected?.Path ?? PathFrom(at)) is not { } path)
            return null;

        double radius = state.Radius > 0 ? state.Radius : path.CauchyLength;
        double[] move = path.StepWithin(radius);
        double[] x = Vector.Sum(at.X, move);
        var step = new DoglegStep(at, path, radius, x, model.Evaluate(x), path.PredictedReduction(move));
        int trials = 1 + (rejected?.Trials ?? 0);
        return step with
        {
            Trials = trials,
            Length = step.Distance / path.FullLength,
            IsRetried = trials < MaxTrials && !convergence.IsSmall(path.Full, step.Cost),
            Termination = convergence.AfterUndamped(path.Full, step.Cost, step.GainsEnough ? step.Fit.Cost : step.Cost),
        };
    }

    public (Iterate, DoglegState) StepAccepted(DoglegStep step, StepContext context)
    {
        double radius = step.GainRatio switch
        {
            > GainRatios.Good => Math.Max(step.Radius, Expansion * step.Distance),
            >= GainRatios.Poor => step.Radius,
            _ => Contraction * step.Distance,
        };
        return (step.From with { X = step.X, Fit = step.Fit, Mu = step.Mu }, new DoglegState(radius));
    }

    public (Iterate, DoglegState) StepRejected(DoglegStep step) =>
        (step.From with { Mu = step.Mu }, new DoglegState(Contraction * step.Distance));

    private DoglegPath? PathFrom(Iterate at) =>
        _gaussNewton.From(at) is { } descent ? new DoglegPath(model, at.X, descent, scale) : null;
}
