using Pilm.Blocks;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Ring;

/// <summary>What one cycle at a fixed x found, for each target.</summary>
internal sealed record Cycle(double[] Directions, double[] Gradients, double[] Costs, Traffic Traffic);

/// <summary>The master's side of the ring. Its vectors hold the free unknowns, target after target.</summary>
internal sealed class RingCycles(RingPlan plan, ITeam team, SingularSums? singular)
{
    public RingSums Layout { get; } = new(plan.Targets.Sizes);

    public int Agents => plan.Agents.Length;

    public double[] Pack(double[] x) => Values.Gather(x, plan.Offset, plan.Targets.Variables);

    public double[] Unpack(double[] free, double[] previous)
    {
        double[] x = [.. previous];
        Values.Scatter(free, plan.Offset, plan.Targets.Variables, x);
        return x;
    }

    /// <summary>For the run's record. It is no part of the method, and its messages are not counted.</summary>
    public Fit Monitor(double[] free) =>
        team.Exchange([.. plan.Agents.Select((_, agent) => (agent, new Packet(Operation.Measure, [], free, [])))])
            .Aggregate(default(Fit), (sum, answer) => sum + answer.Read<Fit>());

    public Cycle Gather(double[] free, RingRule rule = RingRule.GaussNewton)
    {
        var (found, traffic) = Circulate(free, rule, 0);
        return new Cycle(
            found[..Layout.Unknowns],
            Layout.Gradients(found).ToArray(),
            Layout.Costs(found).ToArray(),
            traffic
        );
    }

    /// <summary>A cycle in which every agent takes this share of its own step. Returns the new x.</summary>
    public (double[] Values, Traffic Traffic) Increment(
        double[] free,
        double share,
        RingRule rule = RingRule.GaussNewton
    ) => Circulate(free, rule, share);

    private (double[], Traffic) Circulate(double[] free, RingRule rule, double increment)
    {
        var lap = new Lap((int)rule, (int)(singular ?? SingularSums.PseudoInverse), increment, default);
        Packet answer = team.Exchange([(0, Packets.Of(Operation.Circulate, lap) with { Values = free })], [Agents - 1])[
            0
        ];
        return (answer.Values, answer.Read<Lap>().Traffic);
    }
}
