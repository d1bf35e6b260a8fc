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
/// <param name="options">The options, with the preset's step.</param>
/// <param name="incrementalEnd">What ends the incremental steps.</param>
/// <param name="settlingShare">If given, cyclic steps of this share also end once they have settled.</param>
internal sealed class RingStrategy(RingOptions options, IIncrementalEnd incrementalEnd, double? settlingShare)
    : IStrategy
{
    // As in the paper's experiments.
    private const double PublishedStep = 0.003;

    /// <summary>Of incremental steps. See <see cref="AgentStep"/>.</summary>
    private double Damping { get; init; }

    public Setting[] Settings => [Setting.LineSearch, Setting.Step, Setting.Singular];

    public FactorHome FactorHome => FactorHome.Workers;

    public int DefaultIterationLimit => options.Search.DefaultIterationLimit;

    public static RingStrategy Tuned(RingOptions options) =>
        new(options, new HandOverToCycles(), settlingShare: null) { Damping = AgentStep.SteadyDamping };

    /// <summary>With a fixed step until the points settle, unless a line search is asked for.</summary>
    public static RingStrategy Published(RingOptions options)
    {
        if (options.Search.Rule is not null)
            return new RingStrategy(options, new Settling(), settlingShare: null);
        var search = new LineSearchOptions(Step: options.Search.Step ?? PublishedStep);
        return new RingStrategy(options with { Search = search }, new Settling(), search.Step);
    }

    public void Check(OptionCheck check)
    {
        options.Search.Check(check);
        check.RequireDefined(Setting.Singular, options.Singular);
    }

    public void CheckSize(Func<Problem> pose) => Targets.Of(pose());

    public void Register(Codec codec)
    {
        codec.Add(typeof(RingAgentSpec));
        RingMessages.Register(codec);
    }

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        var plan = new RingPlan(problem, options.Agents);
        ITeam team = host.StartWorkers(TeamKind.Agents, plan.Agents);
        var ring = new RingCycles(plan, team, options.Singular ?? SingularSums.PseudoInverse);

        // Without a fixed step, the agents together take about one full step in a cycle.
        var incremental = new IncrementalSteps(ring, options.Search.Step ?? 1.0 / ring.Agents, incrementalEnd);
        var cyclic = new CyclicSteps(ring, options.Search.Create(), convergence, settlingShare);
        var cold = new RingState(options.Mode, Damping: Damping);
        return new MethodSetup(new RingMethod(ring, cold, incremental, cyclic), ring.Agents);
    }
}
