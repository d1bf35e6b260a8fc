using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Strategies.Ring;

/// <summary>The paper's Algorithms 1 and 2, for all targets at once.</summary>
internal sealed class RingAgent(RingAgentSpec spec) : IWorker
{
    private readonly TargetLayout _layout = new(spec.TargetSizes);
    private readonly int[] _offset = Indices.Starts(spec.Sizes);

    public IMessage? Handle(IMessage message, IPeers peers) =>
        message switch
        {
            EvaluateAgent request => new Reply<Fit>(Fit.Of(spec.Batches, _offset, WithFixed(request.X))),
            GatherSums request => Gather(request, peers),
            IncrementSums request => Increment(request, peers),
            _ => throw new UnexpectedMessageException(message),
        };

    /// <summary>The sums with this agent's terms added, evaluated at their x.</summary>
    public RingSums Add(RingSums earlier)
    {
        RingSums sums = earlier.Copy();
        double[] x = WithFixed(sums.X);
        JacobianRows.Visit(spec.Batches, _offset, x, (residual, row, unknowns) =>
            AddRow(sums, residual, row, unknowns)
        );
        if (sums.Rule == RingRule.Newton)
            AddSecondOrder(sums, x);
        return sums;
    }

    private Cycle? Gather(GatherSums request, IPeers peers)
    {
        RingSums sums = Add(request.Sums);
        if (spec.Next is int next)
        {
            peers.Send(next, request with { Sums = sums, Traffic = request.Traffic + Traffic.Of(sums.Scalars) });
            return null;
        }

        double[] directions = RingDirections.Of(sums, _layout, request.Singular);
        Traffic closing = Traffic.Of(directions.Length + sums.Gradients.Length + sums.Costs.Length);
        return new Cycle(directions, sums.Gradients, sums.Costs, request.Traffic + closing);
    }

    private Incremented? Increment(IncrementSums request, IPeers peers)
    {
        // The incremental gradient method steps on each agent's own gradient.
        RingSums earlier = request.Sums;
        if (earlier.Rule == RingRule.Gradient)
            earlier = earlier with { Gradients = new double[_layout.Unknowns] };

        RingSums sums = Add(earlier);
        double[] directions = RingDirections.Of(sums, _layout, request.Singular, request.Step.Damping);
        double[] x = Vector.Axpy(request.Step.Share, directions, sums.X);
        if (spec.Next is not int next)
            return new Incremented(x, request.Traffic + Traffic.Of(x.Length));
        Traffic traffic = request.Traffic + Traffic.Of(sums.Scalars);
        peers.Send(next, request with { Sums = sums with { X = x }, Traffic = traffic });
        return null;
    }

    private double[] WithFixed(double[] free) => [.. free, .. spec.FixedValues];

    private void AddRow(RingSums sums, double residual, ReadOnlySpan<double> row, ReadOnlySpan<int> unknowns)
    {
        int free = _layout.Unknowns;
        int firstFree = unknowns.IndexOfAnyInRange(0, free - 1);
        if (firstFree < 0)
            return;

        sums.Costs[_layout.TargetOf[unknowns[firstFree]]] += residual * residual / 2;
        for (int a = 0; a < unknowns.Length; a++)
        {
            if (unknowns[a] >= free)
                continue;
            sums.Gradients[unknowns[a]] += row[a] * residual;
            if (sums.Rule == RingRule.Gradient)
                continue;
            for (int b = 0; b < unknowns.Length; b++)
            {
                if (unknowns[b] < free)
                    sums.Matrices[_layout.Entry(unknowns[a], unknowns[b])] += row[a] * row[b];
            }
        }
    }

    private void AddSecondOrder(RingSums sums, double[] x)
    {
        foreach (TermBatch batch in spec.Batches)
        {
            SecondOrder.ForEachTerm(batch, _offset, x, AddTerm);

            void AddTerm(int term, double[] curvature)
            {
                int[] unknowns = batch.UnknownsOf(term, _offset);
                for (int entry = 0; entry < curvature.Length; entry++)
                {
                    int i = unknowns[entry / unknowns.Length];
                    int j = unknowns[entry % unknowns.Length];
                    if (Math.Max(i, j) < _layout.Unknowns)
                        sums.Matrices[_layout.Entry(i, j)] += curvature[entry];
                }
            }
        }
    }
}
