using System.Numerics;
using Pilm.Model;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Jobs;

/// <summary>The part of a stored network that holds its map.</summary>
internal static class MapFormat
{
    // In metres: a tenfold of the earth's circumference.
    private const double MaxLength = 4e8;

    public static void Write(BinaryWriter writer, OldMap? map)
    {
        writer.Write(map is not null);
        if (map is null)
            return;
        writer.WriteArray<Complex>(map.Vertices);
        writer.WriteArray<MapTie>(map.Ties);
        writer.WriteArray<Sheets>(map.Sheets);
        writer.WriteArray<int>(map.RingVertices);
        writer.WriteArray<int>(map.RingStarts);
        writer.WriteArray<int>(map.ParcelStarts);
        writer.WriteValue(map.Field!.Factor);
        writer.WriteValue(map.Field.Offset);
        writer.WriteArray<FieldPart>(map.Field.Parts);
        writer.WriteArray<int>(map.Field.DoubtedRows);
    }

    public static OldMap? Read(BinaryReader reader) =>
        reader.ReadBoolean()
            ? new OldMap(reader.ReadArray<Complex>(), reader.ReadArray<MapTie>())
            {
                Sheets = reader.ReadArray<Sheets>(),
                RingVertices = reader.ReadArray<int>(),
                RingStarts = reader.ReadArray<int>(),
                ParcelStarts = reader.ReadArray<int>(),
                Field = new MapField(
                    reader.ReadValue<Complex>(),
                    reader.ReadValue<Complex>(),
                    reader.ReadArray<FieldPart>(),
                    reader.ReadArray<int>()
                ),
            }
            : null;

    /// <summary>For a network whose points and observations are sound.</summary>
    public static bool IsSound(Network network)
    {
        if (network.Map is not { Field: { } field } map)
            return true;
        return IsSound(map)
            && network.MinimalConstraints.Length == 0
            && field.Parts.All(part => part is { Length: >= 0 and < MaxLength, Variance: > 0 })
            && field.DoubtedRows.All(row => (uint)row < network.Observations.Length)
            && map.Ties.All(tie => (uint)tie.Point < network.Points.Length && (uint)tie.Vertex < map.Vertices.Length)
            && AreRowsOf(map.Ties, network);
    }

    private static bool IsSound(OldMap map) =>
        map.Ties.Length > 0
        && map.Vertices.All(vertex => Math.Abs(vertex.Real) + Math.Abs(vertex.Imaginary) < MaxLength)
        && (map.Sheets.Length == 0 || map.Sheets.Length == map.Vertices.Length)
        && map.Sheets.All(sheets => Math.Max((uint)sheets.First, (uint)sheets.Second) <= 2L * map.Vertices.Length)
        && map.RingVertices.All(vertex => (uint)vertex < map.Vertices.Length)
        && Rise(map.RingStarts, map.RingVertices.Length)
        && Rise(map.ParcelStarts, map.RingStarts.Length - 1);

    private static bool Rise(int[] starts, int end) =>
        starts is [0, ..] && starts[^1] == end && starts.Zip(starts.Skip(1)).All(pair => pair.First <= pair.Second);

    private static bool AreRowsOf(MapTie[] ties, Network network)
    {
        int[] rows = [.. network.Observations.Index().Where(row => row.Item.Kind is MapKind).Select(row => row.Index)];
        return rows.Length == 2 * ties.Length
            && ties.Index().All(tie => AreRowsOf(tie.Item, rows[2 * tie.Index], rows[2 * tie.Index + 1], network));
    }

    private static bool AreRowsOf(MapTie tie, int x, int y, Network network) =>
        y == x + 1
        && (network.Observations[x].Kind, network.Observations[y].Kind) == (ObservationKind.MapX, ObservationKind.MapY)
        && network.Observations[x..(y + 1)].All(row => row.From == tie.Point && row.Use == Use.Observed);
}
