using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>
/// Levenberg-Marquardt by message passing, after Ahmadi, Hansson and Pakazad, "Distributed localization using
/// Levenberg-Marquardt algorithm".
/// </summary>
internal sealed class CliqueTreeStrategy(int maxAgents, IDampingRule damping) : IStrategy
{
    // Enough for a workstation's cores. Every further agent adds a dense message.
    private const int UsualAgents = 16;

    // The paper has an agent for every clique. This many still get a shard each on a cluster.
    private const int PublishedAgents = 900;

    public Setting[] Settings => [];

    public FactorHome FactorHome => FactorHome.Workers;

    public static CliqueTreeStrategy Tuned(int? agents) =>
        new(agents ?? UsualAgents, new MeasuredDamping(DampingScale.Uniform));

    public static CliqueTreeStrategy Published(int? agents) =>
        new(agents ?? PublishedAgents, new NielsenDamping(DampingScale.Uniform));

    public void Register(Codec codec)
    {
        codec.AddWorker("clique", CliqueSpec.Read);
        CliqueMessages.Register(codec);
    }

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        var (agents, maps) = CliquePlan.Of(problem, maxAgents, host.Threads);
        var steps = new TreeSteps(problem, maps, host.StartWorkers(TeamKind.Agents, agents));
        return new MethodSetup(new LevenbergMarquardt(steps, damping, convergence), agents.Length);
    }
}
