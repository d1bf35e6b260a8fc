using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Levenberg-Marquardt on the whole problem, where nothing is known of its units.</summary>
internal sealed class TrustRegionStrategy(LinearOptions linear) : IStrategy
{
    public Setting[] Settings => [Setting.LinearSolver, Setting.JacobiScaling];

    /// <summary>A start that is far along a curved valley, or large residuals, can take many hundreds.</summary>
    public int DefaultIterationLimit => 2000;

    public void Check(OptionCheck check) => linear.Check(check);

    public void CheckSize(Func<Problem> pose) => linear.CheckSize(pose);

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host) =>
        new(new TrustRegion(linear.CreateModel(problem, host), convergence, RegionShape.ByEffect));
}
