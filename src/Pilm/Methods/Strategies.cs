using Pilm.Blocks;
using Pilm.CliqueTrees;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Ring;

namespace Pilm.Methods;

/// <summary>Sets a strategy up for one problem, and hires the workers that it needs.</summary>
internal static class Strategies
{
    public static (IMethod Method, int Blocks) Create(Problem problem, RunSettings settings, IRunHost host)
    {
        int unknowns = problem.UnknownCount;
        switch (unknowns == 0 ? Strategy.Lm : settings.Strategy)
        {
            case Strategy.Pilm:
                var (layout, blocks) = BlockCutter.Cut(
                    problem,
                    settings.BlockCount(problem),
                    settings.OverlapLayers,
                    host.Threads
                );
                return (new PilmMethod(new BlockSystem(layout, host.Hire(blocks)), settings, unknowns), blocks.Length);
            case Strategy.CliqueTree:
                var tree = new CliquePlan(
                    problem,
                    settings.Blocks ?? (settings.Paper ? CliquePlan.MostAgents : CliquePlan.UsualAgents),
                    host.Threads
                );
                return (
                    new LevenbergMarquardt(new TreeSteps(problem, tree, host.Hire(tree.Agents)), settings, unknowns),
                    tree.Agents.Length
                );
            case Strategy.Cgn or Strategy.Ign:
                var ring = new RingPlan(problem, settings.Blocks);
                return (
                    new RingMethod(new RingCycles(ring, host.Hire(ring.Agents), settings.Singular), settings, unknowns),
                    ring.Agents.Length
                );
            case Strategy.Lm:
                return (new LevenbergMarquardt(new ExactSteps(Model(), settings.JacobiScaling), settings, unknowns), 1);
            case Strategy.Dogleg:
                return (new Dogleg(Model(), settings), 1);
            case Strategy.GaussNewton:
                return (new LineSearchMethod(problem, new NewtonDirections(Model(), secondOrder: false), settings), 1);
            case Strategy.Newton:
                return (new LineSearchMethod(problem, new NewtonDirections(Sparse(), secondOrder: true), settings), 1);
            default:
                return (new LineSearchMethod(problem, new LbfgsDirections(), settings), 1);
        }

        SparseModel Sparse() => new(problem, host.Threads, schur: settings.LinearSolver == LinearSolver.Schur);
        LinearModel Model() =>
            settings.LinearSolver switch
            {
                LinearSolver.DenseQr when unknowns > 0 => new DenseModel(problem),
                LinearSolver.Schur when BundleModel.For(problem, host.Threads) is { } bundle => bundle,
                _ => Sparse(),
            };
    }

    /// <summary>Refuses a problem that is too large for the strategy, before anything is stored or sent.</summary>
    public static void Check(Job job, RunSettings settings)
    {
        if (settings.IsRing)
            _ = new Targets(Whole());
        if (settings.LinearSolver == LinearSolver.DenseQr)
            DenseModel.Check(Whole());

        Problem Whole()
        {
            Problem problem = job.Pose(settings, []);
            return problem.With([.. problem.Batches, .. problem.Constraints]);
        }
    }
}
