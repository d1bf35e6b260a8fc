using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Limited-memory BFGS with a line search.</summary>
internal sealed class LbfgsStrategy(LineSearchOptions search) : IStrategy
{
    // Its predicted reduction can fall far short of what is left to gain, so it gets a finer tolerance.
    private const double ToleranceShare = 1e-4;

    public Setting[] Settings => [Setting.LineSearch, Setting.Step];

    public FactorHome FactorHome => FactorHome.Nowhere;

    public int DefaultIterationLimit => IStrategy.FirstOrderIterationLimit;

    public void Check(OptionCheck check) => search.Check(check);

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        var finer = new Convergence(ToleranceShare * convergence.Tolerance, convergence.StepTolerance);
        return new MethodSetup(
            new LineSearchMethod<LbfgsHistory>(problem, new LbfgsDirections(problem), search.Create(), finer)
        );
    }
}
