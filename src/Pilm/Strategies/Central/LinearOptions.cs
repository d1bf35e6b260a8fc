using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>How a strategy that holds the whole problem solves for its step.</summary>
internal sealed record LinearOptions(
    LinearSolver Solver = LinearSolver.SparseCholesky,
    DampingScale Scale = DampingScale.Uniform
)
{
    public LinearModel CreateModel(Problem problem, IWorkerHost host) =>
        LinearModel.Create(problem, Solver, host.Threads);

    public void Check(OptionCheck check) => check.RequireDefined<LinearSolver>(Setting.LinearSolver, Solver);

    public void CheckSize(Func<Problem> pose)
    {
        if (Solver == LinearSolver.DenseQr)
            DenseQrModel.CheckSize(pose());
    }
}
