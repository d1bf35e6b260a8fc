using Pilm.Blocks;
using Pilm.Linear;
using Pilm.Methods;
using Pilm.Ring;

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
/// <param name="CyclesToSettle">Until a cycle first moves them less than 1 % as far as the fastest did; NaN if none does.</param>
/// <param name="FromLeastSquares">Their mean distance, at the end, from the minimum of the paper's cost.</param>
/// <param name="Traffic">Of all cycles.</param>
internal sealed record TargetCourse(double[] Errors, double CyclesToSettle, double FromLeastSquares, Traffic Traffic);

/// <summary>The ring paper's methods and baselines on its own residual, for a fixed number of cycles with a fixed step.</summary>
internal sealed class TargetStudy(Simulated scene)
{
    // A gradient is not in metres. This is about one agent's curvature at half the field's width, which makes step sizes comparable.
    private const double GradientScale = 4 * 40 * 40;
    private const int DiffusionReach = 2;

    public TargetCourse Run(TargetMethod method, double step, int cycles)
    {
        var job = new NetworkJob(scene.Network);
        var problem = job.Pose(new RunSettings { Strategy = Strategy.Cgn, Paper = true }, []);
        var plan = new RingPlan(problem, int.MaxValue);
        var ring = new RingCycles(plan, new LocalTeam(plan.Agents, 1), null);
        double[] x = ring.Pack(problem.Start),
            errors = new double[cycles + 1],
            moves = new double[cycles];
        var diffusion = new Diffusion(plan, x, DiffusionReach);
        RingRule rule =
            method is TargetMethod.CyclicGradient or TargetMethod.IncrementalGradient ? RingRule.Gradient
            : method == TargetMethod.CyclicNewton ? RingRule.Newton
            : RingRule.GaussNewton;
        if (rule == RingRule.Gradient)
            step /= GradientScale;

        Traffic traffic = default;
        errors[0] = ErrorOf(x);
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            var (next, sent) = method switch
            {
                TargetMethod.Diffusion => (diffusion.Step(step), default),
                TargetMethod.Ign or TargetMethod.IncrementalGradient => ring.Increment(x, step, rule),
                _ => ring.Gather(x, rule) is var found
                    ? (Vector.Along(x, step, found.Directions), found.Traffic)
                    : default,
            };
            (moves[cycle], errors[cycle + 1], traffic, x) = (
                MeanDistance(x, next),
                ErrorOf(next),
                traffic + sent,
                next
            );
        }

        double fastest = moves.Max();
        int settled = Array.FindIndex(moves, Math.Max(0, Array.IndexOf(moves, fastest)), move => move < fastest / 100);
        double[] leastSquares = ring.Pack(Minimiser.Solve(problem, new RunSettings { Strategy = Strategy.Lm }).X);
        return new TargetCourse(
            errors,
            settled < 0 ? double.NaN : settled + 1,
            MeanDistance(x, leastSquares),
            traffic + diffusion.Traffic
        );

        double ErrorOf(double[] free)
        {
            double[] all = ring.Unpack(free, problem.Start);
            return scene.Errors(p => job.Variables.Adjusted(p, all)).Average();
        }
    }

    private static double MeanDistance(double[] a, double[] b) =>
        Vector.Along(a, -1, b).Chunk(2).Average(step => double.Hypot(step[0], step[1]));
}
