using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>When the ring steps.</summary>
internal enum RingMode
{
    /// <summary>Once in each cycle (CGN).</summary>
    Cyclic,

    /// <summary>At every agent (IGN).</summary>
    Incremental,
}

/// <param name="Mode">When the ring steps.</param>
/// <param name="Agents">The most agents to start.</param>
/// <param name="Search">How much of a step to take.</param>
/// <param name="Singular">By default the pseudo-inverse.</param>
internal sealed record RingOptions(RingMode Mode, int? Agents, LineSearchOptions Search, SingularSums? Singular);

/// <summary>Wu, Zhong, Tan and Xiong's cycle-based and incremental Gauss-Newton.</summary>
internal sealed class RingStrategy(RingOptions options, bool isPublished) : IStrategy
{
    // As in the paper's experiments.
    private const double PublishedStep = 0.003;

    public Setting[] Settings => [Setting.LineSearch, Setting.Step, Setting.Singular];

    public FactorHome FactorHome => FactorHome.Workers;

    public int DefaultIterationLimit => Search.DefaultIterationLimit;

    // The paper takes a fixed step until the points settle, unless a line search is asked for.
    private double? SettlingShare =>
        isPublished && options.Search.Rule is null ? options.Search.Step ?? PublishedStep : null;

    private LineSearchOptions Search => options.Search with { Step = SettlingShare ?? options.Search.Step };

    public void Check(OptionCheck check)
    {
        options.Search.Check(check);
        check.RequireDefined(Setting.Singular, options.Singular);
    }

    public void CheckSize(Func<Problem> pose) => Targets.Of(pose());

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        var plan = new RingPlan(problem, options.Agents);
        ITeam team = host.StartWorkers(TeamKind.Agents, plan.Agents);
        var ring = new RingCycles(plan, team, options.Singular ?? SingularSums.PseudoInverse);

        // Without a fixed step, the agents together take about one full step in a cycle.
        var incremental = new IncrementalSteps(ring, Search.Step ?? 1.0 / ring.Agents, isPublished);
        var cyclic = new CyclicSteps(ring, Search.Create(), convergence, SettlingShare);
        var cold = new RingState(options.Mode, Damping: isPublished ? 0 : AgentStep.SteadyDamping);
        return new MethodSetup(new RingMethod(ring, cold, incremental, cyclic), ring.Agents);
    }
}
