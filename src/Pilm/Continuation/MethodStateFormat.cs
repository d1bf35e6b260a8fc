using Pilm.Minimisation;
using Pilm.Strategies.Ring;

namespace Pilm.Continuation;

/// <summary>
/// A method's state as every checkpoint holds it: a tag and the fields, and apart from them the vectors, which may pass
/// 2 GB. An <see cref="EarlierMethodState"/> has no fields.
/// </summary>
internal static class MethodStateFormat
{
    public static byte[] FieldsOf(IMethodState? state)
    {
        using var fields = new MemoryStream();
        using var writer = new BinaryWriter(fields);
        switch (state)
        {
            case DampingState damping:
                writer.Write("damping");
                writer.Write(damping.TypicalDiagonal);
                writer.Write(damping.LargestDiagonal);
                writer.Write(damping.MinMu);
                writer.Write(damping.Rejections);
                writer.Write(damping.WasSmall);
                writer.Write((int)damping.Phase);
                break;
            case RegionState region:
                writer.Write("region");
                writer.Write(region.Radius);
                writer.Write(region.Hybrid.LastPredicted);
                writer.Write(region.Hybrid.SlowSteps);
                writer.Write(region.IsRestart);
                break;
            case DoglegState dogleg:
                writer.Write("dogleg");
                writer.Write(dogleg.Radius);
                break;
            case LbfgsHistory history:
                writer.Write("lbfgs");
                writer.Write(history.Visits is [var first, ..] ? first.X.Length : 1);
                break;
            case RingState ring:
                writer.Write("ring");
                writer.Write((int)ring.Mode);
                writer.Write(ring.IsCycleCounted);
                writer.Write(ring.Damping);
                break;
            case Memoryless:
                writer.Write("memoryless");
                break;
        }
        return fields.ToArray();
    }

    public static double[] VectorsOf(IMethodState? state) =>
        state switch
        {
            RegionState region => region.Metric,
            LbfgsHistory history => [.. history.Visits.SelectMany(visit => visit.X.Concat(visit.Gradient))],
            EarlierMethodState earlier => earlier.Numbers,
            _ => [],
        };

    /// <exception cref="InvalidDataException">They are damaged.</exception>
    public static IMethodState? Read(byte[] fields, double[] vectors)
    {
        if (fields.Length == 0)
            return vectors.Length == 0 ? null : new EarlierMethodState(vectors);
        try
        {
            using var reader = new BinaryReader(new MemoryStream(fields));
            return Read(reader, vectors) ?? throw new FormatException();
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw new InvalidDataException("The checkpoint is damaged.", error);
        }
    }

    private static IMethodState? Read(BinaryReader reader, double[] vectors) =>
        reader.ReadString() switch
        {
            "damping" => new DampingState(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble())
            {
                Rejections = reader.ReadInt32(),
                WasSmall = reader.ReadBoolean(),
                Phase = (Phase)reader.ReadInt32(),
            },
            "region" => new RegionState(reader.ReadDouble(), new(reader.ReadDouble(), reader.ReadInt32()), vectors)
            {
                IsRestart = reader.ReadBoolean(),
            },
            "dogleg" => new DoglegState(reader.ReadDouble()),
            "lbfgs" => LbfgsHistory.Of(vectors, reader.ReadInt32()),
            "ring" => new RingState((RingMode)reader.ReadInt32(), reader.ReadBoolean(), reader.ReadDouble()),
            "memoryless" => new Memoryless(),
            _ => null,
        };
}
