using Pilm.Jobs;
using Pilm.Model;

namespace Pilm.Networks.Statistics;

/// <summary>The parts of the inverse normal matrix that a network's statistics need, before any scaling.</summary>
/// <param name="OfVariables">Each variable's own block, end to end, in the datum of a free network.</param>
/// <param name="OfObservations">
/// The variance of each adjusted observation over that of its measurement at full weight. NaN for one that is
/// correlated or not observed.
/// </param>
/// <param name="OfGroups">
/// The same as a matrix in whitened terms, for each correlated group by its first member.
/// </param>
internal sealed record NetworkCofactors(
    double[] OfVariables,
    double[] OfObservations,
    Dictionary<int, double[]> OfGroups
);

/// <summary>All of a network's result that takes a factorisation. <see cref="Adjustment"/> presents it.</summary>
internal sealed record NetworkAnalysis(int Iteration, bool WithPrecision) : JobAnalysis(Iteration, WithPrecision)
{
    // Version 2 adds the pairs, version 3 the unchecked points and the scatter, and version 4 the map.
    private const int Version = 4;

    /// <summary>Null if the result was not finite, so that nothing was factorised.</summary>
    public Conditioning? Conditioning { get; init; }

    /// <summary>The values in the datum of a free network. Empty if those of the state stand.</summary>
    public double[] X { get; init; } = [];

    /// <summary>For a run that did not converge: the points that one more step would move furthest.</summary>
    public MovingPoint[] StillMoving { get; init; } = [];

    /// <summary>Null unless precision was asked for and could be computed.</summary>
    public NetworkCofactors? Cofactors { get; init; }

    /// <summary>With the cofactors: see <see cref="ObservationResiduals.Residuals"/>.</summary>
    public double[] Residuals { get; init; } = [];

    /// <summary>See <see cref="InseparableObservations"/>.</summary>
    public int[] Inseparable { get; init; } = [];

    /// <summary>See <see cref="Statistics.UncheckedPoints"/>. Null if they were not sought.</summary>
    public int[]? UncheckedPoints { get; init; }

    /// <summary>Under a loss: see <see cref="LossOutliers"/>.</summary>
    public Scatter? Scatter { get; init; }

    /// <summary>With precision, if the network asks for them: the listed pairs, and then the observed ones.</summary>
    public PairCofactors[] Pairs { get; init; } = [];

    /// <summary>With the cofactors, if the network has a map.</summary>
    public MapCofactors? Map { get; init; }

    public static NetworkAnalysis Read(Stream stream) => BinaryArrays.Decode(stream, "analysis", Version, Read);

    public override void Write(Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.Write(Iteration);
        writer.Write(WithPrecision);
        writer.WriteOptional(Conditioning);
        writer.WriteArray<double>(X);
        writer.WriteList(StillMoving, moving =>
        {
            writer.Write(moving.Point);
            writer.Write(moving.Metres);
        });
        writer.WriteArray<double>(Residuals);
        writer.WriteArray<int>(Inseparable);
        writer.WriteArray<PairCofactors>(Pairs);
        writer.Write(UncheckedPoints is not null);
        if (UncheckedPoints is not null)
            writer.WriteArray<int>(UncheckedPoints);
        writer.Write(Scatter is not null);
        if (Scatter is var (squares, degrees))
        {
            writer.Write(squares);
            writer.Write(degrees);
        }
        writer.Write(Map is not null);
        if (Map is not null)
        {
            writer.WriteArray<VertexCofactors>(Map.OfVertices);
            writer.WriteArray<double>(Map.OfAreas);
        }
        writer.Write(Cofactors is not null);
        if (Cofactors is null)
            return;
        writer.WriteArray<double>(Cofactors.OfVariables);
        writer.WriteArray<double>(Cofactors.OfObservations);
        writer.WriteList(Cofactors.OfGroups, group =>
        {
            writer.Write(group.Key);
            writer.WriteArray<double>(group.Value);
        });
    }

    private static NetworkAnalysis Read(BinaryReader reader, int version) =>
        new(reader.ReadInt32(), reader.ReadBoolean())
        {
            Conditioning = reader.ReadOptional<Conditioning>(),
            X = reader.ReadArray<double>(),
            StillMoving = reader.ReadList(() => new MovingPoint(reader.ReadInt32(), reader.ReadDouble())),
            Residuals = reader.ReadArray<double>(),
            Inseparable = reader.ReadArray<int>(),
            Pairs = ReadPairs(reader, version),
            UncheckedPoints = version > 2 && reader.ReadBoolean() ? reader.ReadArray<int>() : null,
            Scatter = version > 2 && reader.ReadBoolean() ? new(reader.ReadDouble(), reader.ReadInt32()) : null,
            Map =
                version > 3 && reader.ReadBoolean()
                    ? new(reader.ReadArray<VertexCofactors>(), reader.ReadArray<double>())
                    : null,
            Cofactors = reader.ReadBoolean() ? ReadCofactors(reader) : null,
        };

    private static PairCofactors[] ReadPairs(BinaryReader reader, int version)
    {
        // Up to version 3, the block of each point comes first.
        if (version <= 3)
            reader.ReadArray<int>();
        return version > 1 ? reader.ReadArray<PairCofactors>() : [];
    }

    private static NetworkCofactors ReadCofactors(BinaryReader reader)
    {
        var cofactors = new NetworkCofactors(reader.ReadArray<double>(), reader.ReadArray<double>(), []);
        foreach (var (first, matrix) in reader.ReadList(() => (reader.ReadInt32(), reader.ReadArray<double>())))
            cofactors.OfGroups[first] = matrix;
        return cofactors;
    }
}
