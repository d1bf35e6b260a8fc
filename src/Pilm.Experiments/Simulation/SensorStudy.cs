using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Sensors;

namespace Pilm.Experiments.Simulation;

internal enum SensorMethod
{
    /// <summary>What <c>pilm solve</c> does: stitched patches, LM and the trial of flips, in one place.</summary>
    Default,

    /// <summary>LM over the clique tree, from a start that the sensors find among neighbours.</summary>
    CliqueTree,

    /// <summary>Disk relaxation run to the end.</summary>
    Disk,

    /// <summary>StableML from the same start.</summary>
    StableMl,

    /// <summary>The default, and from there LM under Huber's loss.</summary>
    Huber,

    /// <summary>The same under Cauchy's.</summary>
    Cauchy,
}

/// <summary>One site of sensors in the plane, measured many times over.</summary>
/// <param name="site">Who stands where.</param>
/// <param name="conditions">How they measure.</param>
/// <param name="host">Where the clique tree's agents run.</param>
internal sealed class SensorStudy(SensorSite site, RangeConditions conditions, IRunHost host)
{
    // The paper's thresholds on the gradient in its unit square, and a limit that only ends a method which stalls.
    private const double RoughTolerance = 1e-1;
    private const double FineTolerance = 1e-6;
    private const int MaxIterations = 100_000;

    private static readonly Traffic Central = new(double.NaN, double.NaN);
    private static readonly RunSettings CliqueTree = new() { Strategy = Strategy.CliqueTree, Paper = true };

    private readonly double _side = site.Deployment.Side;

    /// <summary>Whether the clique tree and StableML start from a rough disk relaxation, which leaves folds.</summary>
    public bool IsPublished { get; init; }

    public SensorTrial Run(int trial, SensorMethod[] methods)
    {
        Simulated scene = conditions.Measure(site, trial).Heard;
        int located = scene.Truth.Length - site.Deployment.Anchors;
        if (located == 0)
            return new SensorTrial(LocatedShare: 0, BoundSquare: double.NaN, []);
        var (outcomes, ambiguous) = Locate(scene, methods);
        return new SensorTrial((double)located / site.Deployment.CountSensors(), CramerRao.MeanSquare(scene), outcomes)
        {
            AmbiguousShare = (double?)ambiguous / located,
        };
    }

    public Sketch Sketch(int trial, SensorMethod method)
    {
        var (clear, spoiled, kept, heard) = conditions.Measure(site, trial);
        var sketch = Simulation.Sketch.Unsolved(clear) with { Spoiled = spoiled };
        int anchors = site.Deployment.Anchors;
        if (kept.Length == anchors)
            return sketch;

        SensorOutcome outcome = Locate(heard, [method]).Outcomes[0];
        foreach (var (point, bound) in kept.Zip(CramerRao.Of(heard)))
            sketch.Bounds[point] = bound;
        foreach (var (point, error) in kept[anchors..].Zip(outcome.Errors.Chunk(2)))
        {
            Point truth = clear.Truth[point];
            sketch.Estimate[point] = truth with { X = truth.X + error[0], Y = truth.Y + error[1] };
        }
        return sketch with { HasConverged = outcome.HasConverged };
    }

    private static Localisation Centrally(Placement best) =>
        new(best.Positions, Iterations: double.NaN, Central, best.HasConverged);

    private (SensorOutcome[] Outcomes, int? Ambiguous) Locate(Simulated scene, SensorMethod[] methods)
    {
        var graph = RangeGraph.Of(scene.Network);
        double[] truth = graph.PositionsOf(p => scene.Truth[p]);
        var rough = new Lazy<Localisation>(RoughStart);
        var central = new Lazy<Placement>(() =>
            RangeLocaliser.Locate(graph, estimateBias: false, estimateScale: false)
        );
        SensorOutcome[] outcomes = Array.ConvertAll(methods, OutcomeOf);
        return (outcomes, central.IsValueCreated ? central.Value.SecondPlaces.Count : null);

        SensorOutcome OutcomeOf(SensorMethod method)
        {
            Localisation end = method switch
            {
                SensorMethod.Default => Centrally(central.Value),
                SensorMethod.CliqueTree => Solve(scene, graph, rough.Value, CliqueTree),
                SensorMethod.Disk => FirstOrder().DiskRelaxation(FineTolerance * _side, MaxIterations),
                SensorMethod.StableMl => StableMl(rough.Value),
                SensorMethod.Huber => Robustly(Loss.Huber),
                SensorMethod.Cauchy => Robustly(Loss.Cauchy),
            };
            bool startsRough = method is SensorMethod.CliqueTree or SensorMethod.StableMl;
            double startMessages = startsRough ? rough.Value.Traffic.Messages : double.NaN;
            double[] errors = Vector.Difference(end.Positions, truth);
            double[] ofSensors = [.. graph.Sensors.SelectMany(node => graph.At(errors, node).ToArray())];
            return new SensorOutcome(ofSensors, end.HasConverged, end.Iterations, end.Traffic, startMessages);
        }

        FirstOrderMethods FirstOrder() => new(graph, () => host.IsCancelled);

        Localisation RoughStart() =>
            IsPublished
                ? FirstOrder().DiskRelaxation(RoughTolerance * _side, MaxIterations)
                : FirstOrder().LiftedStart(MaxIterations);

        Localisation StableMl(Localisation start) =>
            FirstOrder().StableMaximumLikelihood(start.Positions, FineTolerance * _side, MaxIterations);

        Localisation Robustly(Loss loss)
        {
            var settings = new RunSettings { Strategy = Strategy.Lm, Loss = loss };
            Localisation end = Solve(scene, graph, Centrally(central.Value), settings);
            return end with { Iterations = double.NaN, Traffic = Central };
        }
    }

    private Localisation Solve(Simulated scene, RangeGraph graph, Localisation start, RunSettings settings)
    {
        Network network = scene.With(scene.Network.Observations).Network;
        foreach (int node in graph.Sensors)
            graph.FillIn(network, start.Positions, node);
        var job = new NetworkJob(network);

        // The problem alone. A network's job would go on to retry every misfit, which is another method, and slow.
        SolverState end = Solver.Run(new ProblemJob(job.Pose(settings)), settings, host);
        double[] positions = graph.PositionsOf(p => job.Variables.Adjusted(p, end.X));
        return new Localisation(positions, end.Iteration, end.Traffic, end.Status == Status.Converged);
    }
}
