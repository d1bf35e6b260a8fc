using Pilm.Model;
using Pilm.Networks.Statistics;

namespace Pilm.Networks.Jobs;

/// <summary>A prepared network as a run stores and uploads it.</summary>
internal static class NetworkFormat
{
    private const int DescribedVersion = 5;

    // Version 2 adds what the curved earth needs, and version 3 the given coordinates and the pairs.
    private const int CurvedVersion = 2;
    private const int PairedVersion = 3;
    private const int CalibratedVersion = 5;
    private const int MappedVersion = 5;
    private const int NewestVersion = 5;

    // The defaults up to version 3, so that such a run still reaches its own result.
    private static readonly AdjustmentRules EarlierRules = new()
    {
        PrecisionScaling = PrecisionScaling.UnlessFitIsPerfect,
        Significance = ObservationTests.UsualSignificance,
        HasReservations = false,
    };

    public static void Write(Network network, Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(NewestVersion);
        WriteTexts(writer, network.Ids);
        WriteTexts(writer, network.Descriptions.Texts);
        writer.WriteArray<Point>(network.Points);
        writer.WriteArray<Observation>(network.Observations);
        writer.Write((byte)network.Layout);
        writer.WriteList(network.Files, writer.Write);
        network.Weights.Write(writer);
        writer.Write(network.GeoidName);
        writer.Write(network.Axes.Sense);
        writer.Write(network.Axes.AzimuthOfX);
        writer.Write(network.Axes.Clockwise);
        writer.Write(network.SetCount);
        writer.WriteArray<double>(network.HeightOffsets);
        writer.WriteList(network.Groups, group => WriteGroup(writer, group));
        WriteRules(writer, network.Rules);
        writer.WriteList(network.Warnings, writer.Write);
        writer.WriteArray<Observation>(network.MinimalConstraints);
        CalibrationFormat.Write(writer, network);
        writer.Write(network.SightBend);
        writer.WriteArray<double>(network.TargetHeights);
        writer.WriteArray<HeldAxis>(network.HeldAxes);
        ReferenceFormat.Write(writer, network.Reference);
        FrameFormat.Write(writer, network.Frame);
        writer.WriteArray<PossiblePlace>(network.PossiblePlaces);
        writer.WriteArray<Coordinates>(network.Given);
        writer.Write(network.ListedPairs is not null);
        if (network.ListedPairs is not null)
            writer.WriteArray<PointPair>(network.ListedPairs);
        MapFormat.Write(writer, network.Map);
        MapCopy.Write(writer, network.MapCopy);
    }

    public static Network Read(Stream stream)
    {
        Network network = BinaryArrays.Decode(stream, "network", NewestVersion, ReadNetwork);
        return NetworkSoundness.Holds(network)
            ? network
            : throw new InvalidDataException("The stored network is damaged.");
    }

    private static Network ReadNetwork(BinaryReader reader, int version)
    {
        bool isCurved = version >= CurvedVersion;
        bool isPaired = version >= PairedVersion;
        return new Network
        {
            Ids = ReadTexts(reader),
            Descriptions = version < DescribedVersion ? new Descriptions() : new Descriptions(ReadTexts(reader)),
            Points = reader.ReadArray<Point>(),
            Observations = reader.ReadArray<Observation>(),
            Layout = (Layout)reader.ReadByte(),
            Files = reader.ReadList(reader.ReadString),
            Weights = version < DescribedVersion ? new StatedWeights() : StatedWeights.Read(reader),
            GeoidName = version < DescribedVersion ? "" : reader.ReadString(),
            Axes = new Axes(reader.ReadInt32(), reader.ReadDouble(), reader.ReadBoolean()),
            SetCount = reader.ReadInt32(),
            HeightOffsets = reader.ReadArray<double>(),
            Groups = reader.ReadList(() => ReadGroup(reader)),
            Rules = isCurved ? ReadRules(reader, version) : ReadFirstRules(reader),
            Warnings = [.. reader.ReadList(reader.ReadString)],
            MinimalConstraints = reader.ReadArray<Observation>(),
            Calibrations =
                version < CalibratedVersion
                    ? CalibrationFormat.ReadOfRanges(reader)
                    : CalibrationFormat.ReadCalibrations(reader),
            Instruments = version < CalibratedVersion ? [] : CalibrationFormat.ReadInstruments(reader),
            SightBend = isCurved ? reader.ReadDouble() : 0,
            TargetHeights = isCurved ? reader.ReadArray<double>() : [],
            HeldAxes = isCurved ? reader.ReadArray<HeldAxis>() : [],
            Reference = isCurved ? ReferenceFormat.Read(reader, version) : null,
            Frame = version > PairedVersion ? FrameFormat.Read(reader) : null,
            PossiblePlaces = version > PairedVersion ? reader.ReadArray<PossiblePlace>() : [],
            Given = isPaired ? reader.ReadArray<Coordinates>() : [],
            ListedPairs = isPaired && reader.ReadBoolean() ? reader.ReadArray<PointPair>() : null,
            Map = version >= MappedVersion ? MapFormat.Read(reader) : null,
            MapCopy = version >= MappedVersion ? MapCopy.Read(reader) : null,
        };
    }

    private static void WriteTexts(BinaryWriter writer, IdTable texts)
    {
        writer.WriteArray(texts.Text);
        writer.WriteArray(texts.Ends);
    }

    private static IdTable ReadTexts(BinaryReader reader) => new(reader.ReadArray<byte>(), reader.ReadArray<int>());

    private static void WriteGroup(BinaryWriter writer, CorrelatedGroup group)
    {
        writer.Write(group.First);
        writer.Write(group.Count);
        writer.WriteArray<double>(group.Correlations);
    }

    private static CorrelatedGroup ReadGroup(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadInt32(), reader.ReadArray<double>());

    // The rules of the preparation have done their work by now.
    private static void WriteRules(BinaryWriter writer, AdjustmentRules rules)
    {
        writer.Write((byte)rules.PrecisionScaling);
        writer.Write(rules.Confidence);
        writer.Write(rules.LinearisesMarkToMark);
        writer.Write(rules.Significance ?? double.NaN);
        writer.Write(rules.HasReservations);
        writer.Write(rules.IsPlan);
        writer.WriteOptional(rules.Unit);
    }

    private static AdjustmentRules ReadRules(BinaryReader reader, int version)
    {
        AdjustmentRules rules = EarlierRules with
        {
            PrecisionScaling = (PrecisionScaling)reader.ReadByte(),
            Confidence = reader.ReadDouble(),
            LinearisesMarkToMark = reader.ReadBoolean(),
        };
        if (version > PairedVersion)
            rules = rules with { Significance = ReadOptional(reader), HasReservations = reader.ReadBoolean() };
        if (version >= CalibratedVersion)
            rules = rules with { IsPlan = reader.ReadBoolean(), Unit = reader.ReadOptional<LengthUnit>() };
        bool areChances = rules is { Confidence: > 0 and < 1, Significance: null or (> 0 and < 1) };
        return Enum.IsDefined(rules.PrecisionScaling) && areChances ? rules : throw new FormatException();
    }

    // Version 1 holds only the default rules, or gama-local's with their four parameters.
    private static AdjustmentRules ReadFirstRules(BinaryReader reader)
    {
        bool isGamaLocal = reader.ReadBoolean();
        if (!isGamaLocal)
            return EarlierRules;
        double referenceSigma = reader.ReadDouble();
        double tolerance = reader.ReadDouble();
        bool scalesPrecision = reader.ReadBoolean();
        double confidence = reader.ReadDouble();
        return EarlierRules with
        {
            GrossErrorTest = new GrossErrorTest("tol-abs", tolerance, referenceSigma),
            PrecisionScaling = scalesPrecision ? PrecisionScaling.Always : PrecisionScaling.Never,
            Confidence = confidence,
            LinearisesMarkToMark = true,
        };
    }

    private static double? ReadOptional(BinaryReader reader)
    {
        double value = reader.ReadDouble();
        return double.IsNaN(value) ? null : value;
    }
}
