using Pilm.Model;

namespace Pilm.Networks.Jobs;

/// <summary>A prepared network as a run stores and uploads it.</summary>
internal static class NetworkFormat
{
    private const int Version = 1;

    public static void Write(Network network, Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.WriteArray(network.Ids.Text);
        writer.WriteArray(network.Ids.Ends);
        writer.WriteArray<Point>(network.Points);
        writer.WriteArray<Observation>(network.Observations);
        writer.Write((byte)network.Layout);
        writer.WriteList(network.Files, writer.Write);
        writer.Write(network.Axes.Sense);
        writer.Write(network.Axes.AzimuthOfX);
        writer.Write(network.Axes.Clockwise);
        writer.Write(network.SetCount);
        writer.WriteArray<double>(network.Lifts);
        writer.WriteList(network.Groups, group => WriteGroup(writer, group));
        WriteRules(writer, network.Rules);
        writer.WriteList(network.Warnings, writer.Write);
        writer.WriteArray<Observation>(network.MinimalConstraints);
        writer.Write(network.RangeBias ?? double.NaN);
        writer.Write(network.RangeScale ?? double.NaN);
    }

    public static Network Read(Stream stream)
    {
        Network network = BinaryArrays.Decode(stream, "network", Version, ReadNetwork);
        return NetworkSoundness.Holds(network)
            ? network
            : throw new InvalidDataException("The stored network is damaged.");
    }

    private static Network ReadNetwork(BinaryReader reader) =>
        new()
        {
            Ids = new IdTable(reader.ReadArray<byte>(), reader.ReadArray<int>()),
            Points = reader.ReadArray<Point>(),
            Observations = reader.ReadArray<Observation>(),
            Layout = (Layout)reader.ReadByte(),
            Files = reader.ReadList(reader.ReadString),
            Axes = new Axes(reader.ReadInt32(), reader.ReadDouble(), reader.ReadBoolean()),
            SetCount = reader.ReadInt32(),
            Lifts = reader.ReadArray<double>(),
            Groups = reader.ReadList(() => ReadGroup(reader)),
            Rules = ReadRules(reader),
            Warnings = [.. reader.ReadList(reader.ReadString)],
            MinimalConstraints = reader.ReadArray<Observation>(),
            RangeBias = ReadOptional(reader),
            RangeScale = ReadOptional(reader),
        };

    private static void WriteGroup(BinaryWriter writer, CorrelatedGroup group)
    {
        writer.Write(group.First);
        writer.Write(group.Count);
        writer.WriteArray<double>(group.Correlations);
    }

    private static CorrelatedGroup ReadGroup(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadInt32(), reader.ReadArray<double>());

    // Version 1 holds the default rules, or gama-local's with their four parameters. The rules of the preparation
    // have done their work by now, but the loss of any other would change the result.
    private static void WriteRules(BinaryWriter writer, AdjustmentRules rules)
    {
        GrossErrorTest? test = rules.LinearisesMarkToMark ? rules.GrossErrorTest : null;
        bool scalesPrecision = rules.PrecisionScaling == PrecisionScaling.Always;
        AdjustmentRules stored = test is null
            ? new AdjustmentRules()
            : GamaLocalRules(test, scalesPrecision, rules.Confidence);
        bool isKept =
            stored.PrecisionScaling == rules.PrecisionScaling
            && stored.Confidence.Equals(rules.Confidence)
            && stored.LinearisesMarkToMark == rules.LinearisesMarkToMark;
        if (!isKept)
            throw new NotSupportedException($"Version {Version} of the stored network cannot hold these rules.");

        writer.Write(test is not null);
        if (test is null)
            return;
        writer.Write(test.ReferenceSigma);
        writer.Write(test.Tolerance);
        writer.Write(scalesPrecision);
        writer.Write(rules.Confidence);
    }

    private static AdjustmentRules ReadRules(BinaryReader reader)
    {
        bool isGamaLocal = reader.ReadBoolean();
        if (!isGamaLocal)
            return new AdjustmentRules();
        double referenceSigma = reader.ReadDouble();
        double tolerance = reader.ReadDouble();
        bool scalesPrecision = reader.ReadBoolean();
        double confidence = reader.ReadDouble();
        return GamaLocalRules(new GrossErrorTest("tol-abs", tolerance, referenceSigma), scalesPrecision, confidence);
    }

    private static AdjustmentRules GamaLocalRules(GrossErrorTest test, bool scalesPrecision, double confidence) =>
        new()
        {
            GrossErrorTest = test,
            PrecisionScaling = scalesPrecision ? PrecisionScaling.Always : PrecisionScaling.Never,
            Confidence = confidence,
            LinearisesMarkToMark = true,
        };

    private static double? ReadOptional(BinaryReader reader)
    {
        double value = reader.ReadDouble();
        return double.IsNaN(value) ? null : value;
    }
}
