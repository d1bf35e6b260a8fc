using Pilm.Api;
using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks.Jobs;
using Pilm.Strategies.Ring;

namespace Pilm.Networks.Simulation;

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
internal sealed record TargetCourse(double[] Errors, double CyclesToSettle, double FromLeastSquares, Traffic Traffic);

/// <summary>
/// The ring paper's methods and baselines on its own residual, for a fixed number of cycles with a fixed step.
/// </summary>
internal sealed class TargetStudy(Simulated scene)
{
    // A gradient is not in metres. This is about one agent's curvature at half the field's width, which makes step
    // sizes comparable.
    private const double GradientScale = RangeScenes.TargetField * RangeScenes.TargetField;

    // Each agent averages with this many neighbours on either side.
    private const int DiffusionReach = 2;

    // A method has settled once it moves this many times less than at its fastest.
    private const double SettledSlowdown = 100;

    public TargetCourse Run(TargetMethod method, double step, int cycles)
    {
        var job = new NetworkJob(scene.Network);
        Problem problem = job.Pose(new RunSettings { Strategy = Strategy.Cgn, Paper = true }, []);
        var plan = new RingPlan(problem, int.MaxValue);
        var ring = new RingCycles(plan, new LocalTeam(plan.Agents, 1));
        double[] x = ring.Pack(problem.Start);
        var diffusion = new Diffusion(plan, x, DiffusionReach);

        List<double> errors = [ErrorOf(x)];
        var moves = new double[cycles];
        Traffic traffic = default;
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            var (next, sent) = Cycle(x);
            moves[cycle] = MeanDistance(x, next);
            errors.Add(ErrorOf(next));
            traffic += sent;
            x = next;
        }

        double[] leastSquares = ring.Pack(Solver.Solve(problem, new RunSettings { Strategy = Strategy.Lm }).X);
        return new TargetCourse(
            [.. errors],
            CyclesToSettle(moves),
            MeanDistance(x, leastSquares),
            traffic + diffusion.Traffic
        );

        (double[] Next, Traffic Sent) Cycle(double[] from) =>
            method switch
            {
                TargetMethod.Cgn => Cyclic(ring, from, step, RingRule.GaussNewton),
                TargetMethod.Ign => Incremental(ring, from, step, RingRule.GaussNewton),
                TargetMethod.Diffusion => (diffusion.Step(step), default),
                TargetMethod.CyclicGradient => Cyclic(ring, from, step / GradientScale, RingRule.Gradient),
                TargetMethod.IncrementalGradient => Incremental(ring, from, step / GradientScale, RingRule.Gradient),
                TargetMethod.CyclicNewton => Cyclic(ring, from, step, RingRule.Newton),
            };
        double ErrorOf(double[] free)
        {
            double[] all = ring.Unpack(free, problem.Start);
            return scene.Errors(p => job.Variables.Adjusted(p, all)).Average();
        }
    }

    private static (double[] Next, Traffic Sent) Cyclic(RingCycles ring, double[] x, double step, RingRule rule)
    {
        var gathered = ring.Gather(x, rule);
        return (Vector.Axpy(step, gathered.Directions, x), gathered.Traffic);
    }

    private static double CyclesToSettle(double[] moves)
    {
        double fastest = moves.Max();
        int fastestCycle = Math.Max(0, Array.IndexOf(moves, fastest));
        int settled = Array.FindIndex(moves, fastestCycle, move => move < fastest / SettledSlowdown);
        return settled < 0 ? double.NaN : settled + 1;
    }

    private static double MeanDistance(double[] a, double[] b) =>
        Vector.Difference(a, b).Chunk(2).Average(step => double.Hypot(step[0], step[1]));

    private static (double[] Next, Traffic Sent) Incremental(RingCycles ring, double[] free, double step, RingRule rule)
    {
        Incremented cycle = ring.Increment(free, step, rule);
        return (cycle.X, cycle.Traffic);
    }
}
