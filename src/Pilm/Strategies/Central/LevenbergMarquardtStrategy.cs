using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Classical Levenberg-Marquardt on the whole problem.</summary>
internal sealed class LevenbergMarquardtStrategy(LinearOptions linear, IDampingRule damping) : IStrategy
{
    public Setting[] Settings => [Setting.LinearSolver, Setting.JacobiScaling];

    public static IStrategy Tuned(LinearOptions linear) =>
        linear.Scale == DampingScale.Jacobi && !IsBundle(linear)
            ? new TrustRegionStrategy(linear)
            : new LevenbergMarquardtStrategy(linear, new MeasuredDamping(linear.Scale) { Probes = !IsBundle(linear) });

    public static LevenbergMarquardtStrategy Published(LinearOptions linear) =>
        new(linear, new NielsenDamping(linear.Scale));

    public void Check(OptionCheck check) => linear.Check(check);

    public void CheckSize(Func<Problem> pose) => linear.CheckSize(pose);

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        if (IsBundle(linear))
            convergence = new BundleConvergence(convergence);
        var steps = new ModelSteps(linear.CreateModel(problem, host), linear.Scale);
        return new MethodSetup(new LevenbergMarquardt(steps, damping, convergence));
    }

    // Nothing holds a bundle's position, turn and scale, so it has no undamped step to probe with.
    private static bool IsBundle(LinearOptions linear) =>
        linear is { Solver: LinearSolver.Schur, Scale: DampingScale.Jacobi };
}
