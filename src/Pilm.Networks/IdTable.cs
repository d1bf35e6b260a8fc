using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>
/// Point ids as UTF-8, numbered in order of arrival. An id of up to eight bytes is its own hash key, so finding
/// it costs one cache miss where a dictionary of strings costs three.
/// </summary>
internal sealed class IdTable
{
    private byte[] _text;
    private int[] _ends;
    private (ulong Key, int Number)[] _slots = [];

    public IdTable(int capacity = 16) => (_text, _ends) = (new byte[8 * capacity], new int[capacity]);

    /// <summary>A table as <see cref="Text"/> and <see cref="Ends"/> describe it.</summary>
    public IdTable(byte[] text, int[] ends) => (_text, _ends, Count) = (text, ends, ends.Length);

    public int Count { get; private set; }

    public ReadOnlySpan<byte> Text => _text.AsSpan(0, StartOf(Count));

    public ReadOnlySpan<int> Ends => _ends.AsSpan(0, Count);

    /// <summary>Whether the ends of a table that was read back rise and stay within its text.</summary>
    public bool IsSound =>
        Enumerable.Range(0, Count).All(index => StartOf(index) <= _ends[index] && _ends[index] <= _text.Length);

    public string this[int index] => Encoding.UTF8.GetString(Bytes(index));

    public ReadOnlySpan<byte> Bytes(int index) => _text.AsSpan(StartOf(index).._ends[index]);

    /// <summary>The id's index, or −1.</summary>
    [MethodImpl(Hot)]
    public int Find(ReadOnlySpan<byte> id)
    {
        if (_slots.Length == 0)
            Rehash();
        return SlotOf(id, KeyOf(id)).Number - 1;
    }

    public int Find(string id) => Find(Encoding.UTF8.GetBytes(id));

    /// <summary>The id's index, which is the old <see cref="Count"/> if it is new.</summary>
    [MethodImpl(Hot)]
    public int Add(ReadOnlySpan<byte> id)
    {
        if (3L * Count >= 2L * _slots.Length)
            Rehash();
        ulong key = KeyOf(id);
        ref var slot = ref SlotOf(id, key);
        if (slot.Number > 0)
            return slot.Number - 1;

        int start = StartOf(Count);
        if (start + id.Length > _text.Length)
            Array.Resize(ref _text, (int)Math.Min(Array.MaxLength, 2L * (start + id.Length)));
        if (Count == _ends.Length)
            Array.Resize(ref _ends, 2 * Count + 1);
        id.CopyTo(_text.AsSpan(start));
        _ends[Count] = start + id.Length;
        slot = (key, ++Count);
        return Count - 1;
    }

    public int Add(string id) => Add(Encoding.UTF8.GetBytes(id));

    // No UTF-8 text holds the byte 0xFF, so the keys of long ids never equal those of short ones.
    [MethodImpl(Inline)]
    private static ulong KeyOf(ReadOnlySpan<byte> id)
    {
        ulong key = 0;
        if (id.Length <= sizeof(ulong))
        {
            foreach (byte part in id)
                key = key << 8 | part;
            return key;
        }
        var hash = new HashCode();
        hash.AddBytes(id);
        return 0xFFUL << 56 | (uint)hash.ToHashCode();
    }

    private int StartOf(int index) => index == 0 ? 0 : _ends[index - 1];

    [MethodImpl(Inline)]
    private ref (ulong Key, int Number) SlotOf(ReadOnlySpan<byte> id, ulong key)
    {
        int mask = _slots.Length - 1;
        ulong mixed = (key ^ key >> 29) * 0x9E3779B97F4A7C15;
        for (int at = (int)((mixed ^ mixed >> 32) * 0xBF58476D1CE4E5B9 >> 33) & mask; ; at = (at + 1) & mask)
        {
            ref var slot = ref _slots[at];
            if (
                slot.Number == 0
                || (slot.Key == key && (id.Length <= sizeof(ulong) || id.SequenceEqual(Bytes(slot.Number - 1))))
            )
                return ref slot;
        }
    }

    private void Rehash()
    {
        _slots = new (ulong, int)[
            BitOperations.RoundUpToPowerOf2((uint)Math.Max(2 * Count, _ends.Length * 3 / 2) + 16)
        ];
        for (int index = 0; index < Count; index++)
        {
            ulong key = KeyOf(Bytes(index));
            SlotOf(Bytes(index), key) = (key, index + 1);
        }
    }
}
