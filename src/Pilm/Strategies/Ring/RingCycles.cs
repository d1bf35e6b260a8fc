using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>The coordinator's side of the ring. Its vectors hold the free unknowns, target after target.</summary>
internal sealed class RingCycles(RingPlan plan, ITeam team, SingularSums singular = SingularSums.PseudoInverse)
{
    public TargetLayout Layout { get; } = new(plan.Targets.Sizes);

    public int Agents => plan.Agents.Length;

    public double[] Pack(double[] x) => Values.Gather(x, plan.Offset, plan.Targets.Variables);

    public double[] Unpack(double[] free, double[] previous)
    {
        double[] x = [.. previous];
        Values.Scatter(free, plan.Offset, plan.Targets.Variables, x);
        return x;
    }

    /// <summary>For the run's record. It is no part of the method, and its messages are not counted.</summary>
    public Fit Evaluate(double[] free) =>
        team.AskAll(_ => new EvaluateAgent(free)).Aggregate(default(Fit), (sum, reply) => sum + reply.Value);

    public Iterate MoveTo(double[] free, Iterate previous) =>
        previous with
        {
            X = Unpack(free, previous.X),
            Fit = Evaluate(free),
        };

    /// <summary>A cycle at a fixed x.</summary>
    public Cycle Gather(double[] free, RingRule rule = RingRule.GaussNewton) =>
        team.Ask(0, new GatherSums(RingSums.At(free, Layout, rule), singular, Traffic: default), replier: Agents - 1);

    /// <summary>A cycle in which every agent takes a step of its own.</summary>
    public Incremented Increment(double[] free, AgentStep step, RingRule rule = RingRule.GaussNewton) =>
        team.Ask(
            0,
            new IncrementSums(RingSums.At(free, Layout, rule), singular, step, Traffic: default),
            replier: Agents - 1
        );
}
