using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;

namespace Pilm.Maps.Files;

internal static class JsonMembers
{
    /// <summary>Undefined if there is none, or if this is no object.</summary>
    public static JsonElement Member(this JsonElement holder, string name) =>
        holder.ValueKind == JsonValueKind.Object && holder.TryGetProperty(name, out JsonElement value)
            ? value
            : default;
}

/// <summary>The text of a GeoJSON file, in which the numbers of positions and bounding boxes are replaced.</summary>
/// <param name="text">The very bytes that the elements were parsed from.</param>
/// <param name="move">Gives the new positions.</param>
internal sealed class GeoJsonText(byte[] text, Move move)
{
    private const int LongestNumber = 32;

    private readonly List<(int Start, int Length, double Value)> _edits = [];

    /// <summary>A collection, a feature or a geometry. Returns its new extent.</summary>
    public Envelope MoveObject(JsonElement holder)
    {
        var extent = new Envelope();
        MovePositions(holder.Member("coordinates"), extent);
        JsonElement[] members = [holder.Member("geometry"), .. ItemsOf("features"), .. ItemsOf("geometries")];
        foreach (JsonElement member in members.Where(member => member.ValueKind == JsonValueKind.Object))
            extent.ExpandToInclude(MoveObject(member));

        // With heights, each half has three numbers.
        if (ItemsOf("bbox") is { Length: 4 or 6 } box && !extent.IsNull)
        {
            Replace(box[0], extent.MinX);
            Replace(box[1], extent.MinY);
            Replace(box[box.Length / 2], extent.MaxX);
            Replace(box[box.Length / 2 + 1], extent.MaxY);
        }
        return extent;

        JsonElement[] ItemsOf(string name) =>
            holder.Member(name) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];
    }

    public void Write(Stream stream, string? provisional)
    {
        int at = Array.IndexOf(text, (byte)'{') + 1;
        stream.Write(text.AsSpan(0, at));
        if (provisional is not null)
            stream.Write(Encoding.UTF8.GetBytes($"\"provisional\":\"{JsonEncodedText.Encode(provisional)}\","));
        Span<byte> digits = stackalloc byte[LongestNumber];
        _edits.Sort();
        foreach (var (start, length, value) in _edits)
        {
            value.TryFormat(digits, out int count, "R", CultureInfo.InvariantCulture);
            stream.Write(text.AsSpan(at..start));
            stream.Write(digits[..count]);
            at = start + length;
        }
        stream.Write(text.AsSpan(at));
    }

    private void MovePositions(JsonElement list, Envelope extent)
    {
        if (list.ValueKind != JsonValueKind.Array)
            return;
        if (
            list.GetArrayLength() < 2
            || (list[0].ValueKind, list[1].ValueKind) is not (JsonValueKind.Number, JsonValueKind.Number)
        )
        {
            foreach (JsonElement item in list.EnumerateArray())
                MovePositions(item, extent);
            return;
        }
        Complex moved = move(new Complex(list[0].GetDouble(), list[1].GetDouble()));
        Replace(list[0], moved.Real);
        Replace(list[1], moved.Imaginary);
        extent.ExpandToInclude(moved.Real, moved.Imaginary);
    }

    private void Replace(JsonElement number, double value)
    {
        ReadOnlySpan<byte> old = JsonMarshal.GetRawUtf8Value(number);
        text.AsSpan().Overlaps(old, out int start);
        _edits.Add((start, old.Length, value));
    }
}
