using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Powell's dogleg on the whole problem.</summary>
internal sealed class DoglegStrategy(LinearOptions linear) : IStrategy
{
    public Setting[] Settings => [Setting.LinearSolver, Setting.JacobiScaling];

    public void Check(OptionCheck check) => linear.Check(check);

    public void CheckSize(Func<Problem> pose) => linear.CheckSize(pose);

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host) =>
        new(TrustRegionMinimiser.With(new DoglegRule(linear.CreateModel(problem, host), linear.Scale, convergence)));
}
