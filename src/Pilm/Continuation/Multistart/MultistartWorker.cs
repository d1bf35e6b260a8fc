using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>Asks for the lowest of the minima that the starts lead to, unless the one in hand is as low.</summary>
internal sealed record SettleStarts(double[] Lowest, double[][] Starts) : IRequest<VectorReply>;

/// <summary>Settles one neighbourhood. It keeps no state, and so is its own specification.</summary>
/// <remarks>It takes the parts of a problem from <see cref="Neighbourhood.Pose"/>.</remarks>
internal sealed record MultistartWorker(int[] Sizes, bool[] IsFixed, double[] Start, TermBatch[] Batches, double Cap)
    : IWorkerSpec,
        IWorker
{
    public Problem Local => field ??= new Problem(Sizes, IsFixed, Start, Batches);

    public double CostAt(double[] x) =>
        Multistart.TruncatedCost(Batches.SelectMany(batch => TermReader.ResidualsOf(batch, Local.Offset, x)), Cap);

    public IWorker Create() => this;

    public IMessage Handle(IMessage message, IPeers peers)
    {
        if (message is not SettleStarts(var lowest, var starts))
            throw new UnexpectedMessageException(message);
        double[] held = Start[lowest.Length..];
        var (x, cost) = new Multistart(Local, null, CostAt).Try(starts.Select(own => (double[])[.. own, .. held]));
        return new VectorReply(cost < CostAt([.. lowest, .. held]) ? x[..lowest.Length] : lowest);
    }
}
