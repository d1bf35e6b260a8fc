using Pilm.Linear;
using Pilm.Methods;

namespace Pilm.Ring;

/// <summary>
/// Diffusion Gauss-Newton, a baseline for experiments. Every agent keeps an estimate of its own, averages it
/// with its neighbours' and steps on the neighbourhood's sums.
/// </summary>
internal sealed class Diffusion(RingPlan plan, double[] start, int reach)
{
    private readonly RingAgent[] _agents = Array.ConvertAll(plan.Agents, spec => new RingAgent(spec));
    private readonly RingSums _layout = new(plan.Targets.Sizes);
    private double[][] _estimates = [.. plan.Agents.Select(_ => start)];

    public Traffic Traffic { get; private set; }

    /// <summary>Returns the mean of the agents' new estimates.</summary>
    public double[] Step(double share)
    {
        double[][] sums =
        [
            .. _agents.Select(
                (agent, k) =>
                {
                    var own = new double[_layout.Length];
                    Mean(Hear(k, _estimates)).CopyTo(own, 0);
                    agent.Add(own, RingRule.GaussNewton);
                    return own;
                }
            ),
        ];
        _estimates =
        [
            .. sums.Select(
                (own, k) =>
                    Vector.Along(
                        own.AsSpan(0, _layout.Unknowns),
                        share,
                        _layout.Directions(Mean(Hear(k, sums)), SingularSums.PseudoInverse)
                    )
            ),
        ];
        return Mean(_estimates);
    }

    private static double[] Mean(double[][] vectors) =>
        Vector.Scaled(1.0 / vectors.Length, vectors.Aggregate((a, b) => Vector.Along(a, 1, b)));

    // An agent's own vector, and those of its neighbours up to `reach` places either way round the ring.
    private double[][] Hear(int agent, double[][] vectors)
    {
        int[] others =
        [
            .. Enumerable
                .Range(-reach, 2 * reach + 1)
                .Select(step => ((agent + step) % vectors.Length + vectors.Length) % vectors.Length)
                .Except([agent]),
        ];
        foreach (int other in others)
            Traffic += Traffic.Of(vectors[other].Length);
        return [vectors[agent], .. others.Select(other => vectors[other])];
    }
}
