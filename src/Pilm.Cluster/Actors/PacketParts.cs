using Pilm.Blocks;

namespace Pilm.Cluster.Actors;

/// <summary>Splits packets, since remoting drops a message that is larger than a frame, and joins them again.</summary>
internal sealed class PacketParts
{
    private const int ValuesInPart = 32_768;

    private readonly Dictionary<int, List<Packet>> _begun = [];

    public static IEnumerable<PacketPart> Split(Attempt attempt, int from, int to, bool opening, Packet packet)
    {
        int count = Math.Max(
            1,
            (Math.Max(packet.Values.Length, packet.Levels.Length) + ValuesInPart - 1) / ValuesInPart
        );
        for (int index = 0; index < count; index++)
        {
            Packet piece =
                count == 1
                    ? packet
                    : packet with
                    {
                        Values = Slice(packet.Values, index),
                        Levels = Slice(packet.Levels, index),
                    };
            yield return new PacketPart(attempt, from, to, opening, index, count, piece);
        }
    }

    /// <summary>Returns the packet that this part completes. A packet with a part missing never completes, and the probes notice.</summary>
    public Packet? Join(PacketPart part)
    {
        if (part.Count == 1)
            return part.Piece;
        if (part.Index == 0)
            _begun[part.From] = [];
        if (!_begun.TryGetValue(part.From, out var pieces) || pieces.Count != part.Index)
            return null;
        pieces.Add(part.Piece);
        if (pieces.Count < part.Count)
            return null;
        _begun.Remove(part.From);
        return part.Piece with
        {
            Values = Concatenate(pieces.ConvertAll(piece => piece.Values)),
            Levels = Concatenate(pieces.ConvertAll(piece => piece.Levels)),
        };
    }

    public void Clear() => _begun.Clear();

    private static T[] Slice<T>(T[] items, int index) =>
        items[Math.Min(items.Length, index * ValuesInPart)..Math.Min(items.Length, (index + 1) * ValuesInPart)];

    private static T[] Concatenate<T>(List<T[]> pieces)
    {
        var whole = new T[pieces.Sum(piece => piece.Length)];
        for (int i = 0, at = 0; i < pieces.Count; at += pieces[i++].Length)
            pieces[i].CopyTo(whole, at);
        return whole;
    }
}
