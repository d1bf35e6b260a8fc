using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Newton's method with a line search. Its Hessian is always factorised as a sparse matrix.</summary>
internal sealed class NewtonStrategy(LinearOptions linear, LineSearchOptions search) : IStrategy
{
    public Setting[] Settings => [Setting.LinearSolver, Setting.LineSearch, Setting.Step];

    public int DefaultIterationLimit => search.DefaultIterationLimit;

    public void Check(OptionCheck check)
    {
        linear.Check(check);
        search.Check(check);
        if (linear.Solver == LinearSolver.DenseQr)
            check.ReportIneffective(
                "newton needs the Hessian, which a QR factorisation of the Jacobian does not give."
            );
    }

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        Ordering ordering = linear.Solver == LinearSolver.Schur ? Ordering.IndependentSetFirst : Ordering.MinimumDegree;
        var directions = NewtonDirections.Newton(new SparseModel(problem, host.Threads, ordering));
        return new MethodSetup(new LineSearchMethod<Memoryless>(problem, directions, search.Create(), convergence));
    }
}
