using Pilm.Api;
using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks.Jobs;
using Pilm.Networks.Sensors;

namespace Pilm.Networks.Simulation;

internal enum SensorMethod
{
    /// <summary>What <c>pilm solve</c> does: disk relaxation, LM and the defence against folds, in one place.</summary>
    Default,

    /// <summary>As published: a rough disk relaxation, then LM over the clique tree.</summary>
    CliqueTree,

    /// <summary>Disk relaxation run to the end.</summary>
    Disk,

    /// <summary>StableML from a rough disk relaxation.</summary>
    StableMl,
}

/// <summary>
/// Means over trials and sensors. The messages of the rough start are counted apart; a central method has none.
/// </summary>
internal sealed record SensorScore(
    double Rmse,
    double Bias,
    double Variance,
    double Iterations,
    double Messages,
    double Scalars,
    double StartMessages
);

/// <summary>One layout of sensors in the plane, measured many times over.</summary>
internal sealed class SensorStudy
{
    private const int Dimensions = 2;

    // The paper's thresholds on the gradient, and a limit that only ends a method which stalls.
    private const double RoughTolerance = 1e-1;
    private const double FineTolerance = 1e-6;
    private const int MaxIterations = 100_000;

    // The attempts at a layout take the low bits of its seed. They are judged at one noise, so that a study keeps
    // its layout at every other.
    private const int MaxLayouts = 200;
    private const int AttemptBits = 12;
    private const double SigmaOfLayoutTest = 0.01;

    private readonly int _sensors;
    private readonly double _sigma;
    private readonly int _readings;
    private readonly int _trials;
    private readonly long _layout;

    /// <summary>Takes the first layout from this seed on in which every sensor can be located uniquely.</summary>
    public SensorStudy(int sensors, int seed, double sigma, int readings, int trials)
    {
        _sensors = sensors;
        _sigma = sigma;
        _readings = readings;
        _trials = trials;
        _layout = FindLayout(sensors, seed);
        CramerRao = BoundOf(Measure(trial: 1));
    }

    /// <summary>The least RMSE that an unbiased estimate can have.</summary>
    public double CramerRao { get; }

    public SensorScore Run(SensorMethod method)
    {
        Trial[] trials = [.. Enumerable.Range(1, _trials).Select(trial => Locate(Measure(trial), method))];
        double[] errorSum = trials.Select(trial => trial.Errors).Aggregate((a, b) => Vector.Sum(a, b));
        double[] meanError = Vector.Scaled(1.0 / trials.Length, errorSum);
        double meanSquare = trials.Average(trial => Vector.Dot(trial.Errors, trial.Errors)) / _sensors;
        double squaredBias = Vector.Dot(meanError, meanError) / _sensors;
        return new SensorScore(
            Rmse: Math.Sqrt(meanSquare),
            Bias: Math.Sqrt(squaredBias),
            Variance: meanSquare - squaredBias,
            Iterations: trials.Average(trial => trial.End.Iterations),
            Messages: trials.Average(trial => trial.End.Traffic.Messages),
            Scalars: trials.Average(trial => trial.End.Traffic.Scalars),
            StartMessages: trials.Average(trial => trial.StartMessages)
        );
    }

    private static long FindLayout(int sensors, int seed)
    {
        for (uint attempt = 0; attempt < MaxLayouts; attempt++)
        {
            long layout = (long)seed << AttemptBits | attempt;
            Simulated scene = RangeScenes.Sensors(sensors, layout, Dimensions, SigmaOfLayoutTest, readings: 1);
            var graph = new RangeGraph(scene.Network);
            var truth = new Placement(TruthOf(scene, graph), Bias: 0, Scale: 0);
            if (graph.Sensors.Count() == sensors && Ambiguity.Find(graph, truth).Count == 0)
                return layout;
        }
        throw new InputException(
            $"No layout of {sensors} sensors was found in which all can be located. Try another number or seed."
        );
    }

    private static double[] TruthOf(Simulated scene, RangeGraph graph) => graph.PositionsOf(p => scene.Truth[p]);

    private static Trial Locate(Simulated scene, SensorMethod method)
    {
        var graph = new RangeGraph(scene.Network);
        var methods = new FirstOrderMethods(graph);
        var start = new Lazy<Localisation>(() =>
            new FirstOrderMethods(graph).DiskRelaxation(RoughTolerance, MaxIterations)
        );
        Localisation end = method switch
        {
            SensorMethod.Default => Centrally(graph),
            SensorMethod.CliqueTree => OverCliqueTree(scene.Network, graph, start.Value.Positions),
            SensorMethod.Disk => methods.DiskRelaxation(FineTolerance, MaxIterations),
            SensorMethod.StableMl => methods.StableMaximumLikelihood(
                start.Value.Positions,
                FineTolerance,
                MaxIterations
            ),
        };

        double[] errors = Vector.Difference(end.Positions, TruthOf(scene, graph));
        double[] ofSensors = [.. graph.Sensors.SelectMany(node => graph.At(errors, node).ToArray())];
        return new Trial(ofSensors, end, start.IsValueCreated ? start.Value.Traffic.Messages : double.NaN);
    }

    private static Localisation Centrally(RangeGraph graph)
    {
        Placement best = RangeLocaliser.Locate(graph, estimateBias: false, estimateScale: false);
        return new Localisation(best.Positions, Iterations: double.NaN, new Traffic(double.NaN, double.NaN));
    }

    private static Localisation OverCliqueTree(Network network, RangeGraph graph, double[] start)
    {
        foreach (int node in graph.Sensors)
            graph.FillIn(network, start, node);
        var job = new NetworkJob(network);
        SolverState end = Solver.Solve(job, new RunSettings { Strategy = Strategy.CliqueTree, Paper = true });
        return new Localisation(graph.PositionsOf(p => job.Variables.Adjusted(p, end.X)), end.Iteration, end.Traffic);
    }

    private Simulated Measure(int trial)
    {
        Simulated scene = RangeScenes.Sensors(_sensors, _layout, Dimensions, _sigma, _readings, trial: trial);
        RepeatedRanges.Average(scene.Network);
        return scene;
    }

    // From the covariance at the true positions.
    private double BoundOf(Simulated scene)
    {
        scene.Truth.CopyTo(scene.Network.Points, 0);
        Problem problem = new NetworkJob(scene.Network).Pose(new RunSettings(), []);
        ICovariances covariances = Covariances.Of(problem, problem.Start);
        double trace = 0;
        for (int v = 0; v < problem.VariableCount; v++)
        {
            var block = covariances.Between(v, v);
            trace += block[0, 0] + block[1, 1];
        }
        return Math.Sqrt(trace / _sensors);
    }

    private sealed record Trial(double[] Errors, Localisation End, double StartMessages);
}
