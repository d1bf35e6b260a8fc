using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Continuation;

/// <summary>
/// Keeps a run's workers from its first stage to its statistics, so that its problem is cut once. The statistics come
/// from the separator tree, whatever the strategy. A run that has no use for them never starts that tree.
/// </summary>
internal sealed class RunWorkers(IStrategy strategy, IWorkerHost host)
{
    private ResidentSetup? _resident;
    private Func<INormalSystem>? _treeOverCut;
    private INormalSystem? _tree;

    public MethodSetup SetUp(Problem stage, Convergence convergence)
    {
        if (_resident is not null)
        {
            _resident.Team.Reweight(stage.Batches);
            return _resident with { Method = _resident.Compose(convergence) };
        }
        MethodSetup setup = strategy.SetUp(stage, convergence, host);
        _resident = setup as ResidentSetup;
        _treeOverCut = _resident?.Tree;
        return setup;
    }

    /// <summary>Frees the workers that only iterate, so that the last statistics have their memory.</summary>
    public void EndIterations()
    {
        _resident = null;
        host.StopWorkers(TeamKind.Blocks);
        host.StopWorkers(TeamKind.Agents);
    }

    /// <param name="batches">The run's terms, with the weights for the statistics.</param>
    /// <param name="pose">Called only if nothing has been cut yet.</param>
    public INormalSystem TreeWith(TermBatch[] batches, Func<Problem> pose)
    {
        PilmStrategy blocks = strategy as PilmStrategy ?? PilmStrategy.Direct;
        _tree ??= _treeOverCut?.Invoke() ?? blocks.StartTree(pose().With(batches), host);
        _tree.Reweight(batches);
        return _tree;
    }
}
