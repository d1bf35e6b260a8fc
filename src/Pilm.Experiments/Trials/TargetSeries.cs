using Pilm.Continuation;
using Pilm.Experiments.Simulation;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Experiments.Trials;

/// <summary>The scenes of a ring study.</summary>
/// <param name="Targets">How many there are.</param>
/// <param name="Agents">Likewise.</param>
/// <param name="Variance">The largest of an agent's relative error.</param>
/// <param name="Seed">The study's.</param>
/// <param name="Layout">Where all stand. Without one, each trial draws its targets anew.</param>
internal sealed record TargetField(int Targets, int Agents, double Variance, int Seed, Deployment? Layout)
{
    private const int Dimensions = 2;

    public double Side() => Layout?.Side ?? RangeScenes.TargetField;

    public Simulated SceneOf(int trial) =>
        Layout is null
            ? RangeScenes.Targets(Targets, TrialSeries.TrialSeed(Seed, trial), Dimensions, Agents, Variance)
            : RangeScenes.Targets(Layout, TrialSeries.TrialSeed(Seed, trial), Variance);
}

/// <summary>The faults that each scene is run with, one after the other. See <see cref="AgentFailure"/>.</summary>
internal sealed record FaultPlan(AgentFault[] Faults, int Cycle, double Bias);

/// <summary>What is kept of a <see cref="TargetCourse"/>: of its errors, only enough for a curve.</summary>
internal sealed record TargetOutcome(
    double CyclesToSettle,
    double Error,
    double FromLeastSquares,
    Traffic Traffic,
    double[] Curve
)
{
    public static TargetOutcome Unpack(double[] figures) =>
        figures is [var settled, var error, var fromLeastSquares, var messages, var scalars, .. var curve]
            ? new TargetOutcome(settled, error, fromLeastSquares, new Traffic(messages, scalars), curve)
            : throw new InvalidDataException("A trial's outcome is incomplete.");

    public double[] Pack() => [CyclesToSettle, Error, FromLeastSquares, Traffic.Messages, Traffic.Scalars, .. Curve];
}

/// <summary>All trials of a series under one fault.</summary>
internal sealed record TargetScore(TargetSeries Series, TargetOutcome[] Trials)
{
    public double[] Setting => [Series.Field.Agents, Series.Step];

    public IEnumerable<(int Cycle, Mean Error)> Curve =>
        Series.CurveCycles().Select((cycle, point) => (cycle, MeanOf(trial => trial.Curve[point])));

    public Mean MeanOf(Func<TargetOutcome, double> figure) => Mean.Of(Trials.Select(figure));
}

/// <summary>Each trial runs one method on a new scene.</summary>
internal sealed record TargetSeries(
    int First,
    int Count,
    TargetField Field,
    TargetMethod Method,
    double Step,
    int Cycles,
    FaultPlan Plan
) : TrialSeries(First, Count)
{
    public const int MaxTargets = 10_000;
    public const int MaxCycles = 1_000_000;

    // Enough for a smooth plot, however many cycles there are. A stride that is rounded down gives up to twice as many.
    private const int PointsOnCurve = 200;
    private const int MaxFiguresPerFault = 2 * PointsOnCurve + 10;

    // A range is held by the network, the problem and an agent, and a cycle by the errors and the moves.
    private const double BytesPerRange = 600;
    private const double BytesPerCycle = 40;

    /// <summary>One for each of the plan's faults.</summary>
    public TargetScore[] ByFault(double[][] outcomes)
    {
        double[][][] trials = Array.ConvertAll(outcomes, Ragged.Unpack);
        TargetOutcome[] Under(int fault) => Array.ConvertAll(trials, trial => TargetOutcome.Unpack(trial[fault]));
        return [.. Plan.Faults.Select((_, fault) => new TargetScore(this, Under(fault)))];
    }

    public IEnumerable<int> CurveCycles()
    {
        int stride = Math.Max(1, Cycles / PointsOnCurve);
        return Enumerable.Range(0, Cycles / stride + 1).Select(point => point * stride);
    }

    public bool HasSettled(TargetOutcome trial) => HasSettled(trial.CyclesToSettle, trial.FromLeastSquares);

    public override double Memory() => BytesPerRange * Field.Targets * Field.Agents + BytesPerCycle * Cycles;

    public override long OutcomeLength() => (long)Plan.Faults.Length * MaxFiguresPerFault;

    public override void Check()
    {
        base.Check();
        Require(Field is { Targets: >= 1 and <= MaxTargets, Agents: >= 3 });
        Require(Field.Layout is not { } layout || (layout.IsSoundPlane() && Describes(layout)));
        Require(IsPositive(Field.Variance) && IsPositive(Step) && Cycles is >= 1 and <= MaxCycles);
        Require(Enum.IsDefined(Method) && Plan.Faults.All(Enum.IsDefined));
        Require(Plan.Faults.Length > 0 && Plan.Faults.Distinct().Count() == Plan.Faults.Length);
        Require(Plan.Cycle >= 0 && double.IsFinite(Plan.Bias));
    }

    public Sketch Sketch(int trial, AgentFault fault)
    {
        Simulated scene = Field.SceneOf(trial);
        AgentFailure? failure = FailureOf(trial, fault);
        TargetCourse course = StudyOf(scene, new LocalHost()).Run(Method, Step, Cycles, failure);
        var sketch = new Sketch(scene, course.Estimate, CramerRao.Of(failure?.Strike(scene) ?? scene));
        return sketch with
        {
            Spoiled = Array.FindAll(sketch.Links(), link => link.A == failure?.Agent),
            HasConverged = HasSettled(course.CyclesToSettle, course.FromLeastSquares),
        };
    }

    protected override double[] Run(int trial, TrialPlace place)
    {
        TargetStudy study = StudyOf(Field.SceneOf(trial), place.Agents);
        return Ragged.Pack(Plan.Faults.Select(fault => OutcomeOf(fault).Pack()));

        TargetOutcome OutcomeOf(AgentFault fault)
        {
            AgentFailure? failure = FailureOf(trial, fault);
            var (errors, settled, fromLeastSquares, traffic, _) = study.Run(Method, Step, Cycles, failure);
            place.Stopping.ThrowIfCancellationRequested();
            double[] curve = [.. CurveCycles().Select(cycle => errors[cycle])];
            return new TargetOutcome(settled, errors[^1], fromLeastSquares, traffic, curve);
        }
    }

    // Targets that have been flung out of the field slow down too, but that is no settling.
    private bool HasSettled(double cyclesToSettle, double fromLeastSquares) =>
        double.IsFinite(cyclesToSettle) && fromLeastSquares < Field.Side();

    private bool Describes(Deployment layout) =>
        (layout.CountSensors(), layout.Anchors) == (Field.Targets, Field.Agents);

    private TargetStudy StudyOf(Simulated scene, IRunHost host) =>
        new(scene, Field.Side(), host) { IsPublished = Edition != Edition.Revised };

    // In one trial the same agent fails, whatever the fault and the method.
    private AgentFailure? FailureOf(int trial, AgentFault fault)
    {
        int agent = AgentFailure.DrawAgent(Field.Agents, TrialSeed(Field.Seed, trial));
        return fault == AgentFault.None ? null : new AgentFailure(agent, fault, Plan.Cycle, Plan.Bias);
    }
}
