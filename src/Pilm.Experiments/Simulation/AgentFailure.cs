using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Experiments.Simulation;

internal enum AgentFault
{
    None,

    /// <summary>It stops, and the ring closes over the gap.</summary>
    Silent,

    /// <summary>It goes on, with ranges that are all too long.</summary>
    Biased,
}

/// <summary>What befalls one agent of a ring.</summary>
/// <param name="Agent">Its point.</param>
/// <param name="Fault">How it fails.</param>
/// <param name="Cycle">After how many cycles.</param>
/// <param name="Bias">The share by which a biased agent's ranges are too long.</param>
internal sealed record AgentFailure(int Agent, AgentFault Fault, int Cycle, double Bias)
{
    /// <summary>Any with equal chances, and independently of the scene of that seed.</summary>
    public static int DrawAgent(int agents, long sceneSeed) => new SeededRandom(~sceneSeed).Next(agents);

    /// <summary>The scene from then on.</summary>
    public Simulated Strike(Simulated scene)
    {
        Observation[] ranges = scene.Network.Observations;
        return Fault switch
        {
            AgentFault.None => scene,
            AgentFault.Silent => scene.With(ranges.Where(range => range.From != Agent)),
            AgentFault.Biased => scene.With(ranges.Select(Stretched)),
        };
    }

    private Observation Stretched(Observation range) =>
        range.From == Agent ? range with { Value = (1 + Bias) * range.Value } : range;
}
