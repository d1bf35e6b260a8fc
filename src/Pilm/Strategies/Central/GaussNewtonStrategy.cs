using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Gauss-Newton with a line search.</summary>
internal sealed class GaussNewtonStrategy(LinearOptions linear, LineSearchOptions search) : IStrategy
{
    public Setting[] Settings => [Setting.LinearSolver, Setting.LineSearch, Setting.Step];

    public int DefaultIterationLimit => search.DefaultIterationLimit;

    public void Check(OptionCheck check)
    {
        linear.Check(check);
        search.Check(check);
    }

    public void CheckSize(Func<Problem> pose) => linear.CheckSize(pose);

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        var directions = NewtonDirections.GaussNewton(linear.CreateModel(problem, host));
        return new MethodSetup(new LineSearchMethod<Memoryless>(problem, directions, search.Create(), convergence));
    }
}
