using Pilm.Linear;
using Pilm.Methods;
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

/// <summary>Means over trials and sensors. The messages of the rough start are counted apart; a central method has none.</summary>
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
    // The paper's thresholds on the gradient.
    private const double Rough = 1e-1,
        Fine = 1e-6;
    private const int MostIterations = 100_000,
        MostLayouts = 200;
    private const double SigmaOfLayoutTest = 0.01;

    private readonly Func<Simulated>[] _trials;

    /// <summary>Takes the first layout from this seed on in which every sensor can be located uniquely.</summary>
    public SensorStudy(int sensors, int seed, double sigma, int readings, int trials)
    {
        long layout = Enumerable
            .Range(0, MostLayouts)
            .Select(attempt => (long)seed << 12 | (uint)attempt)
            .FirstOrDefault(
                candidate => IsLocalisable(RangeScenes.Sensors(sensors, candidate, 2, SigmaOfLayoutTest, 1)),
                -1
            );
        if (layout < 0)
            throw new InputException(
                $"No layout of {sensors} sensors was found in which all can be located. Try another number or seed."
            );
        _trials =
        [
            .. Enumerable
                .Range(1, trials)
                .Select(trial =>
                    (Func<Simulated>)(
                        () => Averaged(RangeScenes.Sensors(sensors, layout, 2, sigma, readings, trial: trial))
                    )
                ),
        ];

        Simulated exact = _trials[0]();
        exact.Truth.CopyTo(exact.Network.Points, 0);
        var problem = new NetworkJob(exact.Network).Pose(new RunSettings(), []);
        var covariances = new Covariances(problem, problem.Start);
        CramerRao = Math.Sqrt(
            Enumerable
                .Range(0, problem.VariableCount)
                .Select(v => covariances.Between(v, v))
                .Sum(block => block[0, 0] + block[1, 1]) / sensors
        );
    }

    /// <summary>The least RMSE that an unbiased estimate can have.</summary>
    public double CramerRao { get; }

    public SensorScore Run(SensorMethod method)
    {
        var runs = _trials.Select(trial => Locate(trial(), method)).ToList();
        double[] mean = Vector.Scaled(
            1.0 / runs.Count,
            runs.Select(run => run.Errors).Aggregate((a, b) => Vector.Along(a, 1, b))
        );
        double sensors = mean.Length / 2.0,
            squares = runs.Average(run => Vector.Dot(run.Errors, run.Errors)) / sensors,
            biasSquares = Vector.Dot(mean, mean) / sensors;
        return new SensorScore(
            Math.Sqrt(squares),
            Math.Sqrt(biasSquares),
            squares - biasSquares,
            runs.Average(run => run.Iterations),
            runs.Average(run => run.Traffic.Messages),
            runs.Average(run => run.Traffic.Scalars),
            runs.Average(run => run.StartMessages)
        );
    }

    private static Simulated Averaged(Simulated scene)
    {
        RepeatedRanges.Average(scene.Network);
        return scene;
    }

    private static double[] TruthOf(Simulated scene, RangeGraph graph) =>
        [.. graph.Points.SelectMany(p => graph.CoordinatesOf(scene.Truth[p]))];

    private static bool IsLocalisable(Simulated scene)
    {
        var graph = new RangeGraph(scene.Network);
        return graph.Sensors.Count() == scene.Network.Points.Count(point => point.Plane != Role.Fixed)
            && !Ambiguity.Find(graph, new Placement(TruthOf(scene, graph), 0, 0)).Any();
    }

    private static (double[] Errors, double Iterations, Traffic Traffic, double StartMessages) Locate(
        Simulated scene,
        SensorMethod method
    )
    {
        var graph = new RangeGraph(scene.Network);
        Relaxed? start = method is SensorMethod.CliqueTree or SensorMethod.StableMl
            ? new FirstOrderMethods(graph).DiskRelaxation(Rough, MostIterations)
            : null;
        var (positions, iterations, traffic) = method switch
        {
            SensorMethod.Disk => new FirstOrderMethods(graph).DiskRelaxation(Fine, MostIterations),
            SensorMethod.StableMl => new FirstOrderMethods(graph).StableMaximumLikelihood(
                start!.Positions,
                Fine,
                MostIterations
            ),
            SensorMethod.CliqueTree => OverCliqueTree(scene.Network, graph, start!.Positions),
            _ => new Relaxed(
                RangeLocaliser.Locate(graph, false, false).Positions,
                double.NaN,
                new Traffic(double.NaN, double.NaN)
            ),
        };
        double[] errors = Vector.Along(positions, -1, TruthOf(scene, graph));
        return (
            [.. graph.Sensors.SelectMany(node => graph.At(errors, node).ToArray())],
            iterations,
            traffic,
            start?.Traffic.Messages ?? double.NaN
        );
    }

    private static Relaxed OverCliqueTree(Network network, RangeGraph graph, double[] start)
    {
        foreach (int node in graph.Sensors)
            (network.Points[graph.Points[node]].X, network.Points[graph.Points[node]].Y) = (
                start[2 * node],
                start[2 * node + 1]
            );
        var job = new NetworkJob(network);
        SolverState end = Minimiser.Solve(job, new RunSettings { Strategy = Strategy.CliqueTree, Paper = true });
        return new Relaxed(
            [.. graph.Points.SelectMany(p => graph.CoordinatesOf(job.Variables.Adjusted(p, end.X)))],
            end.Iteration,
            end.Traffic
        );
    }
}
