using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>
/// Diffusion Gauss-Newton, a baseline for experiments. Every agent keeps an estimate of its own, averages it
/// with its neighbours' and steps on the neighbourhood's sums.
/// </summary>
/// <param name="plan">The agents.</param>
/// <param name="start">Every agent's first estimate.</param>
/// <param name="reach">How many agents either way round the ring are neighbours.</param>
internal sealed class Diffusion(RingPlan plan, double[] start, int reach)
{
    private readonly RingAgent[] _agents = Array.ConvertAll(plan.Agents, spec => new RingAgent(spec));
    private readonly TargetLayout _layout = new(plan.Targets.Sizes);
    private readonly double[][] _estimates = [.. plan.Agents.Select(_ => start)];

    public Traffic Traffic { get; private set; }

    /// <summary>Returns the mean of the agents' new estimates.</summary>
    public double[] Step(double share)
    {
        var sums = new RingSums[_agents.Length];
        for (int agent = 0; agent < sums.Length; agent++)
        {
            double[] x = Mean(Receive(agent, _estimates, estimate => estimate.Length));
            sums[agent] = _agents[agent].Add(RingSums.At(x, _layout, RingRule.GaussNewton));
        }

        for (int agent = 0; agent < sums.Length; agent++)
        {
            RingSums[] nearby = Receive(agent, sums, sent => sent.Scalars);
            RingSums mean = sums[agent] with
            {
                Gradients = Mean(Array.ConvertAll(nearby, one => one.Gradients)),
                Matrices = Mean(Array.ConvertAll(nearby, one => one.Matrices)),
            };
            double[] directions = RingDirections.Of(mean, _layout, SingularSums.PseudoInverse);
            _estimates[agent] = Vector.Axpy(share, directions, mean.X);
        }
        return Mean(_estimates);
    }

    private static double[] Mean(double[][] vectors) =>
        Vector.Scaled(1.0 / vectors.Length, vectors.Aggregate((a, b) => Vector.Sum(a, b)));

    // An agent's own item, then its neighbours', which count as traffic.
    private T[] Receive<T>(int agent, T[] items, Func<T, int> scalarsOf)
    {
        int count = items.Length;
        var inReach = Enumerable.Range(agent - reach, 2 * reach + 1).Select(other => (other % count + count) % count);
        T[] received = [.. inReach.Except([agent]).Select(other => items[other])];
        foreach (T item in received)
            Traffic += Traffic.Of(scalarsOf(item));
        return [items[agent], .. received];
    }
}
