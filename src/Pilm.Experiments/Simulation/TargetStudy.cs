using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Strategies.Ring;

namespace Pilm.Experiments.Simulation;

internal enum TargetMethod
{
    Cgn,
    Ign,
    Diffusion,
    CyclicGradient,
    IncrementalGradient,
    CyclicNewton,
}

/// <summary>How one method fared on one scene.</summary>
/// <param name="Errors">The targets' mean distance from the truth, at the start and after each cycle.</param>
/// <param name="CyclesToSettle">Until one first moves them under 1 % as far as the fastest; NaN if none does.</param>
/// <param name="FromLeastSquares">Their mean distance, at the end, from the minimum of the paper's cost.</param>
/// <param name="Traffic">Of all cycles.</param>
/// <param name="Estimate">Every point at the end.</param>
internal sealed record TargetCourse(
    double[] Errors,
    double CyclesToSettle,
    double FromLeastSquares,
    Traffic Traffic,
    Point[] Estimate
);

/// <summary>
/// The ring paper's methods and baselines on its own residual, for a fixed number of cycles with a fixed step.
/// </summary>
/// <param name="scene">The agents and their ranges.</param>
/// <param name="fieldSide">The width of the field.</param>
/// <param name="host">Where the ring's agents run. By default they are called directly.</param>
internal sealed class TargetStudy(Simulated scene, double fieldSide = RangeScenes.TargetField, IRunHost? host = null)
{
    // Each agent averages with this many neighbours on either side.
    private const int DiffusionReach = 2;

    // A method has settled once it moves this many times less than at its fastest.
    private const double SettledSlowdown = 100;

    private readonly IRunHost _host = host ?? new LocalHost();

    // A gradient is not in metres. This is about one agent's curvature at half the field's width, which makes step
    // sizes comparable.
    private readonly double _gradientScale = fieldSide * fieldSide;

    /// <summary>Whether IGN goes without damping, and so flings a target away now and then.</summary>
    public bool IsPublished { get; init; }

    public TargetCourse Run(TargetMethod method, double step, int cycles, AgentFailure? failure = null)
    {
        Agents agents = Start(scene, estimate: null);
        double[] x = agents.Ring.Pack(agents.Problem.Start);
        List<double> errors = [ErrorOf(x)];
        var moves = new double[cycles];
        Traffic traffic = default;
        for (int cycle = 0; cycle < cycles && !_host.IsCancelled; cycle++)
        {
            if (cycle == failure?.Cycle)
            {
                traffic += agents.Diffusion.Traffic;
                agents = Start(failure.Strike(scene), x);
            }
            var (next, sent) = Cycle(agents, method, step, x);
            moves[cycle] = MeanDistance(x, next);
            errors.Add(ErrorOf(next));
            traffic += sent;
            x = next;
        }

        SolverState leastSquares = Solver.Solve(agents.Problem, new RunSettings { Strategy = Strategy.Lm });
        Func<int, Point> estimate = agents.PointsAt(x);
        return new TargetCourse(
            [.. errors],
            CyclesToSettle(moves, since: failure?.Cycle ?? 0),
            MeanDistance(x, agents.Ring.Pack(leastSquares.X)),
            traffic + agents.Diffusion.Traffic,
            [.. scene.Truth.Select((_, p) => estimate(p))]
        );

        double ErrorOf(double[] free) => scene.Errors(agents.PointsAt(free)).Average();
    }

    private Agents Start(Simulated measured, double[]? estimate)
    {
        var job = new NetworkJob(measured.Network);
        Problem problem = job.Pose(new RunSettings { Strategy = Strategy.Cgn, Paper = true });
        var plan = new RingPlan(problem, int.MaxValue);
        var ring = new RingCycles(plan, _host.StartWorkers(TeamKind.Agents, plan.Agents));
        var diffusion = new Diffusion(plan, estimate ?? ring.Pack(problem.Start), DiffusionReach);
        return new Agents(job, problem, ring, diffusion);
    }

    private (double[] Next, Traffic Sent) Cycle(Agents agents, TargetMethod method, double step, double[] from)
    {
        RingRule rule = method switch
        {
            TargetMethod.CyclicGradient or TargetMethod.IncrementalGradient => RingRule.Gradient,
            TargetMethod.CyclicNewton => RingRule.Newton,
            _ => RingRule.GaussNewton,
        };
        if (rule == RingRule.Gradient)
            step /= _gradientScale;

        if (method == TargetMethod.Diffusion)
            return (agents.Diffusion.Step(step), default);
        if (method is TargetMethod.Ign or TargetMethod.IncrementalGradient)
        {
            double damping = method == TargetMethod.Ign && !IsPublished ? AgentStep.SteadyDamping : 0;
            Incremented cycle = agents.Ring.Increment(from, new AgentStep(step, damping), rule);
            return (cycle.X, cycle.Traffic);
        }
        var gathered = agents.Ring.Gather(from, rule);
        return (Vector.Axpy(step, gathered.Directions, from), gathered.Traffic);
    }

    // Having settled before a failure says nothing of the end.
    private static double CyclesToSettle(double[] moves, int since)
    {
        double fastest = moves.Max();
        int fastestCycle = Math.Max(0, Array.IndexOf(moves, moves.Skip(since).DefaultIfEmpty().Max()));
        int settled = Array.FindIndex(moves, fastestCycle, move => move < fastest / SettledSlowdown);
        return settled < 0 ? double.NaN : settled + 1;
    }

    private static double MeanDistance(double[] a, double[] b) =>
        Vector.Difference(a, b).Chunk(2).Average(step => double.Hypot(step[0], step[1]));

    private sealed record Agents(NetworkJob Job, Problem Problem, RingCycles Ring, Diffusion Diffusion)
    {
        public Func<int, Point> PointsAt(double[] free)
        {
            double[] all = Ring.Unpack(free, Problem.Start);
            return p => Job.Variables.Adjusted(p, all);
        }
    }
}
