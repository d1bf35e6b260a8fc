using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>Asks for the lowest of the minima that the starts lead to, unless the one in hand is as low.</summary>
internal sealed record SettleStarts(double[] Lowest, double[][] Starts) : IRequest<VectorReply>;

/// <summary>Settles one neighbourhood. It keeps no state, and so is its own specification.</summary>
/// <param name="Local">From <see cref="Neighbourhood.Pose"/>.</param>
/// <param name="ResidualCap">See <see cref="Neighbourhood.ResidualCap"/>.</param>
internal sealed record MultistartWorker(Problem Local, double ResidualCap) : IWorkerSpec, IWorker
{
    public static void Register(Codec codec) =>
        codec.AddWorker<MultistartWorker>((writer, worker) => worker.Write(writer), Read);

    public double CostAt(double[] x) =>
        Multistart.TruncatedCost(
            Local.Batches.SelectMany(b => TermReader.ResidualsOf(b, Local.Offset, x)),
            ResidualCap
        );

    public IWorker Create() => this;

    public IMessage Handle(IMessage message, IPeers peers)
    {
        if (message is not SettleStarts(var lowest, var starts))
            throw new UnexpectedMessageException(message);
        double[] held = Local.Start[lowest.Length..];
        var (x, cost) = new Multistart(Local, null, CostAt).Try(starts.Select(own => (double[])[.. own, .. held]));
        return new VectorReply(cost < CostAt([.. lowest, .. held]) ? x[..lowest.Length] : lowest);
    }

    private void Write(BinaryWriter writer)
    {
        writer.WriteArray<int>(Local.Sizes);
        writer.WriteArray<bool>(Local.IsFixed);
        writer.WriteArray<double>(Local.Start);
        writer.WriteList(Local.Batches, batch => batch.Write(writer));
        writer.Write(ResidualCap);
    }

    private static MultistartWorker Read(BinaryReader reader, KindCatalog kinds)
    {
        var (sizes, isFixed, start) = (reader.ReadArray<int>(), reader.ReadArray<bool>(), reader.ReadArray<double>());
        return new(new Problem(sizes, isFixed, start, kinds.ReadBatches(reader)), reader.ReadDouble());
    }
}
