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
internal sealed class RunWorkers
{
    private readonly IStrategy _strategy;
    private readonly IRunHost _host;
    private ResidentSetup? _resident;
    private Partition? _cut;
    private HelmertTeam? _tree;

    public RunWorkers(IStrategy strategy, IRunHost host)
    {
        _strategy = strategy;
        _host = host;
        if (host.Adopted is not { } adopted)
            return;
        Keep(Blocks.Adopt(adopted, Convergence.For(adopted.Manifest.Outline.UnknownCount)));
        PlainOutline = adopted.Manifest.IsPlain ? adopted.Manifest.Outline : null;
    }

    /// <summary>Set if the workers have stored the job's plain terms, so that such a stage needs no problem.</summary>
    public Outline? PlainOutline { get; private set; }

    private PilmStrategy Blocks => _strategy as PilmStrategy ?? PilmStrategy.Direct;

    /// <param name="stage">Its terms.</param>
    /// <param name="convergence">Its tests.</param>
    /// <param name="isPlain">See <see cref="Manifest.IsPlain"/>.</param>
    public MethodSetup SetUp(Problem stage, Convergence convergence, bool isPlain)
    {
        if (_resident is not null)
        {
            _resident.Team.Reweight(stage.Batches);
            return _resident with { Method = _resident.Compose(convergence) };
        }
        MethodSetup setup = _strategy.SetUp(stage, convergence, _host);
        Keep(setup);

        // No master can go on with a program's problem without reading it.
        if (setup is not PilmSetup pilm || stage.General is not null)
            return setup;
        PlainOutline = isPlain ? pilm.Manifest.Outline : null;
        _host.Remember(pilm.Manifest with { IsPlain = isPlain });
        return setup;
    }

    /// <summary>Only with a <see cref="PlainOutline"/>.</summary>
    public MethodSetup SetUpPlain(Convergence convergence)
    {
        _resident!.Team.ResetWeights();
        return _resident with { Method = _resident.Compose(convergence) };
    }

    /// <summary>Frees the workers that only iterate, so that the last statistics have their memory.</summary>
    public void EndIterations()
    {
        _resident = null;
        _host.StopWorkers(TeamKind.Blocks);
        _host.StopWorkers(TeamKind.Agents);
    }

    /// <param name="batches">The run's terms, with the weights for the statistics.</param>
    /// <param name="pose">Called only if there is no tree yet.</param>
    public INormalSystem TreeWith(TermBatch[] batches, Func<Problem> pose)
    {
        _tree ??= Blocks.StartTree(pose().With(batches), _host, _cut);
        _tree.Reweight(batches);
        return _tree;
    }

    private void Keep(MethodSetup setup)
    {
        _resident = setup as ResidentSetup;
        _tree ??= (setup as PilmSetup)?.Tree;
        _cut = ((setup as PilmSetup)?.Manifest as SchwarzManifest)?.Partition;
    }
}
