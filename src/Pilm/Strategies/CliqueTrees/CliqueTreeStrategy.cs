using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>
/// Levenberg-Marquardt by message passing, after Ahmadi, Hansson and Pakazad, "Distributed localization using
/// Levenberg-Marquardt algorithm".
/// </summary>
internal sealed class CliqueTreeStrategy(int? maxAgents, bool isPublished) : IStrategy
{
    // Enough for a workstation's cores. Every further agent adds a dense message.
    private const int UsualAgents = 16;

    // The paper has an agent for every clique. This many still get a shard each on a cluster.
    private const int PublishedAgents = 900;

    public Setting[] Settings => [];

    public FactorHome FactorHome => FactorHome.Workers;

    private int MaxAgents => maxAgents ?? (isPublished ? PublishedAgents : UsualAgents);

    public MethodSetup SetUp(Problem problem, Convergence first, IWorkerHost host)
    {
        var (agents, maps) = CliquePlan.Of(problem, MaxAgents, host.Threads);
        ITeam started = host.StartWorkers(TeamKind.Agents, agents);
        var team = new ResidentTeam(started, Array.ConvertAll(problem.Batches, StoredBatch.Of), maps);
        return new ResidentSetup(team, MethodFor, first, agents.Length);

        IMethod MethodFor(Convergence convergence)
        {
            var steps = new TreeSteps(problem, maps, team);
            var rule = isPublished ? new NielsenDamping(steps, convergence) : new MeasuredDamping(steps, convergence);
            return TrustRegionMinimiser.With(rule);
        }
    }
}
