using Pilm.Blocks;
using Pilm.Linear;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Ring;

/// <summary>What the sums are turned into. Gradient and Newton are the paper's baselines.</summary>
internal enum RingRule
{
    GaussNewton,
    Gradient,
    Newton,
}

/// <summary>The head of the message that goes round.</summary>
/// <param name="Rule">A <see cref="RingRule"/>.</param>
/// <param name="Singular">A <see cref="SingularSums"/>.</param>
/// <param name="Increment">The share of its step that every agent takes at once; 0 if only the cycle's end steps.</param>
/// <param name="Traffic">Of the cycle so far. It counts the method's numbers, not this head.</param>
internal readonly record struct Lap(double Rule, double Singular, double Increment, Traffic Traffic);

/// <summary>Algorithms 1 and 2 of Wu, Zhong, Tan and Xiong's cycle-based and incremental Gauss-Newton, for all targets at once.</summary>
internal sealed class RingAgent(RingAgentSpec spec) : IWorker
{
    private readonly RingSums _layout = new(spec.TargetSizes);
    private readonly int[] _offset = Sparse.Indices.Starts(spec.Sizes);

    public Packet? Handle(Packet request, IPeers peers)
    {
        if (request.Operation == Operation.Measure)
            return Packets.Answer(Fit.Of(spec.Batches, _offset, [.. request.Values, .. spec.FixedValues]));

        var lap = request.Read<Lap>();
        var (rule, unknowns) = ((RingRule)lap.Rule, _layout.Unknowns);
        var sums = new double[rule == RingRule.Gradient ? _layout.VectorsLength : _layout.Length];
        request.Values.CopyTo(sums, 0);

        // The incremental gradient method steps on each agent's own gradient.
        if (rule == RingRule.Gradient && lap.Increment > 0)
            _layout.Gradients(sums).Clear();
        Add(sums, rule);
        if (lap.Increment > 0)
            Vector.Along(sums.AsSpan(0, unknowns), lap.Increment, Directions()).CopyTo(sums, 0);

        // The last agent's message closes the ring. It passes through the master, which checkpoints it.
        double[] passed =
            spec.Next >= 0 ? sums
            : lap.Increment > 0 ? sums[..unknowns]
            : [.. Directions(), .. sums.AsSpan(unknowns.._layout.VectorsLength)];
        Packet onward = Packets.Of(
            Operation.Circulate,
            lap with
            {
                Traffic = lap.Traffic + Traffic.Of(passed.Length),
            }
        ) with
        {
            Values = passed,
        };
        if (spec.Next < 0)
            return onward;
        peers.Send(spec.Next, onward);
        return null;

        double[] Directions() =>
            rule == RingRule.Gradient
                ? Vector.Scaled(-1, _layout.Gradients(sums).ToArray())
                : _layout.Directions(sums, (SingularSums)lap.Singular);
    }

    /// <summary>Adds this agent's terms, evaluated at the x in the sums.</summary>
    public void Add(double[] sums, RingRule rule)
    {
        int free = _layout.Unknowns;
        double[] x = [.. sums.AsSpan(0, free), .. spec.FixedValues];
        JacobianRows.Visit(spec.Batches, _offset, x, (residual, gradient, unknowns) =>
        {
            if (unknowns.IndexOfAnyInRange(0, free - 1) is >= 0 and int first)
                _layout.Costs(sums)[_layout.TargetOf[unknowns[first]]] += residual * residual / 2;
            for (int a = 0; a < unknowns.Length; a++)
            {
                if (unknowns[a] >= free)
                    continue;
                sums[free + unknowns[a]] += gradient[a] * residual;
                for (int b = 0; b < unknowns.Length && rule != RingRule.Gradient; b++)
                    if (unknowns[b] < free)
                        sums[_layout.Entry(unknowns[a], unknowns[b])] += gradient[a] * gradient[b];
            }
        });

        foreach (TermBatch batch in rule == RingRule.Newton ? spec.Batches : [])
        {
            var unknowns = new int[batch.Kind.Width];
            SecondOrder.ForEachTerm(batch, _offset, x, (term, curvature) =>
            {
                JacobianRows.UnknownsOf(batch.VariablesOf(term), _offset, unknowns);
                for (int entry = 0; entry < curvature.Length; entry++)
                    if (
                        (unknowns[entry / unknowns.Length], unknowns[entry % unknowns.Length]) is var (i, j)
                        && i < free
                        && j < free
                    )
                        sums[_layout.Entry(i, j)] += curvature[entry];
            });
        }
    }
}
