using Pilm.Model;

namespace Pilm.Networks;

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
        writer.WriteList(network.Groups, group =>
        {
            writer.Write(group.First);
            writer.Write(group.Count);
            writer.WriteArray<double>(group.Correlations);
        });
        writer.Write(network.Gama is not null);
        if (network.Gama is { } rules)
        {
            writer.Write(rules.ReferenceSigma);
            writer.Write(rules.GrossError);
            writer.Write(rules.ScalePrecision);
            writer.Write(rules.Confidence);
        }
        writer.WriteList(network.Warnings, writer.Write);
        writer.WriteArray<Observation>(network.Pins);
        writer.Write(network.RangeBias ?? double.NaN);
        writer.Write(network.RangeScale ?? double.NaN);
    }

    public static Network Read(Stream stream)
    {
        Network network = BinaryArrays.Decode(stream, "network", Version, reader => new Network
        {
            Ids = new IdTable(reader.ReadArray<byte>(), reader.ReadArray<int>()),
            Points = reader.ReadArray<Point>(),
            Observations = reader.ReadArray<Observation>(),
            Layout = (Layout)reader.ReadByte(),
            Files = reader.ReadList(reader.ReadString),
            Axes = new Axes(reader.ReadInt32(), reader.ReadDouble(), reader.ReadBoolean()),
            SetCount = reader.ReadInt32(),
            Lifts = reader.ReadArray<double>(),
            Groups = reader.ReadList(() =>
                new CorrelatedGroup(reader.ReadInt32(), reader.ReadInt32(), reader.ReadArray<double>())
            ),
            Gama = reader.ReadBoolean()
                ? new GamaRules(reader.ReadDouble(), reader.ReadDouble(), reader.ReadBoolean(), reader.ReadDouble())
                : null,
            Warnings = [.. reader.ReadList(reader.ReadString)],
            Pins = reader.ReadArray<Observation>(),
            RangeBias = reader.ReadDouble() is not double.NaN and var bias ? bias : null,
            RangeScale = reader.ReadDouble() is not double.NaN and var scale ? scale : null,
        });
        return IsSound(network) ? network : throw new InvalidDataException("The stored network is damaged.");
    }

    // The kernels trust every index, so an upload or a damaged file must not get a wrong one past here.
    private static bool IsSound(Network network)
    {
        if (network.Ids.Count != network.Points.Length || !Enum.IsDefined(network.Layout) || network.Files.Length == 0)
            return false;
        if (
            network.SetCount < 0
            || network.SetCount > network.Observations.Length
            || Math.Abs((long)network.Axes.Sense) != 1
        )
            return false;
        if (!network.Ids.IsSound || network.Points.Any(point => point.Plane > Role.Datum || point.Height > Role.Datum))
            return false;
        if (
            network.Groups.Any(g =>
                g.First < 0
                || g.Count < 0
                || (long)g.First + g.Count > network.Observations.Length
                || g.Correlations.Length != (long)g.Count * g.Count
            )
        )
            return false;
        return AreSound(network, network.Observations)
            && AreSound(network, network.Pins)
            && network.Pins.All(pin => pin is { PointCount: 1, Use: Use.Observed });
    }

    [System.Runtime.CompilerServices.MethodImpl(Sparse.Vectors.Hints.Hot)]
    private static bool AreSound(Network network, Observation[] observations)
    {
        var parts = Array.ConvertAll(network.Points, point =>
            (byte)((point.Plane == Role.Unused ? 0 : 1) | (point.Height == Role.Unused ? 0 : 2))
        );
        int[] needs = Array.ConvertAll(ObservationKinds.All, kind =>
            (kind.NeedsPlane(network.Layout) ? 1 : 0) | (kind.NeedsHeight(network.Layout) ? 2 : 0)
        );
        foreach (ref readonly Observation o in observations.AsSpan())
        {
            if (
                (int)o.Kind >= needs.Length
                || o.Unit > Unit.Gon
                || o.Use > Use.Dropped
                || o.File >= network.Files.Length
            )
                return false;
            int need = o.Use == Use.Dropped ? 0 : needs[(int)o.Kind],
                count = o.PointCount;
            for (int slot = 0; slot < count; slot++)
                if ((uint)o.PointAt(slot) >= parts.Length || (parts[o.PointAt(slot)] & need) != need)
                    return false;
            if ((count > 1 && o.From == o.To) || (count > 2 && (o.Third == o.From || o.Third == o.To)))
                return false;
            if (
                o.Kind == ObservationKind.Direction
                    ? (uint)o.Third >= network.SetCount
                    : count == 2 && o.Third >= network.Lifts.Length
            )
                return false;
        }
        return true;
    }
}
