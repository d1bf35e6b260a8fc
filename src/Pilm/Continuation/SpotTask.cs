using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Continuation;

/// <summary>Asks for the values of a spot's variables at the lowest minimum that its starts lead to.</summary>
internal sealed record RetrySpot : IRequest<VectorReply>
{
    public void Write(BinaryWriter writer) { }
}

/// <summary>A spot with its terms and its held surroundings. It keeps no state, and so is its own worker.</summary>
/// <param name="Sizes">Of its variables, the free ones first.</param>
/// <param name="FreeCount">How many those are.</param>
/// <param name="Values">Where all of them stand.</param>
/// <param name="Batches">The terms.</param>
/// <param name="Starts">See <see cref="Spot.Starts"/>.</param>
/// <param name="ResidualCap">See <see cref="Spot.ResidualCap"/>.</param>
internal sealed record SpotTask(
    int[] Sizes,
    int FreeCount,
    double[] Values,
    TermBatch[] Batches,
    double[][] Starts,
    double ResidualCap
) : IWorkerSpec, IWorker
{
    // Enough to tell two minima apart. The run itself then settles the better one.
    private const double Tolerance = 1e-4;
    private const int MaxIterations = 40;

    public static void Register(Codec codec)
    {
        codec.AddWorker("spot", Read);
        codec.AddMessage("retry-spot", _ => new RetrySpot());
    }

    /// <summary>The cost by which minima are compared, at these values of all its variables.</summary>
    public double CappedCost(double[] values)
    {
        int[] offset = Indices.Starts(Sizes);
        IEnumerable<double> residuals = Batches.SelectMany(batch => TermReader.ResidualsOf(batch, offset, values));
        double squares = residuals.Sum(residual => Math.Min(residual * residual, ResidualCap * ResidualCap));
        return double.IsNaN(squares) ? double.PositiveInfinity : squares / 2;
    }

    public IWorker Create() => this;

    public IMessage Handle(IMessage message, IPeers peers) =>
        message is RetrySpot ? new VectorReply(BestValues()) : throw new UnexpectedMessageException(message);

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<int>(Sizes);
        writer.Write(FreeCount);
        writer.WriteArray<double>(Values);
        writer.WriteList(Batches, batch => batch.Write(writer));
        writer.WriteList(Starts, start => writer.WriteArray<double>(start));
        writer.Write(ResidualCap);
    }

    private static SpotTask Read(BinaryReader reader, KindCatalog kinds) =>
        new(
            Sizes: reader.ReadArray<int>(),
            FreeCount: reader.ReadInt32(),
            Values: reader.ReadArray<double>(),
            Batches: kinds.ReadBatches(reader),
            Starts: reader.ReadList(reader.ReadArray<double>),
            ResidualCap: reader.ReadDouble()
        );

    private double[] BestValues()
    {
        bool[] isFixed = [.. Sizes.Select((_, v) => v >= FreeCount)];
        var problem = new Problem(Sizes, isFixed, Values, Batches);
        int unknowns = problem.UnknownCount;
        IMethod method = PilmStrategy.Direct.SetUp(problem, new Convergence(Tolerance), new LocalHost()).Method;

        IEnumerable<double[]> minima = Starts.Select(start =>
            method.Descend([.. start, .. Values[unknowns..]], MaxIterations).X
        );
        return minima.Prepend(Values).MinBy(CappedCost)![..unknowns];
    }
}
