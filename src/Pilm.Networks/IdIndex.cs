using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>
/// Finds the ids of a table by their bytes. An id of up to eight bytes is its own hash key, so finding it costs one
/// cache miss where a dictionary of strings costs three.
/// </summary>
internal sealed class IdIndex
{
    // No UTF-8 text holds the byte 0xFF, so the keys of long ids never equal those of short ones.
    private const ulong LongIdMark = 0xFFUL << 56;

    // Odd constants from SplitMix64, which spread similar keys over the table.
    private const ulong FirstMixer = 0x9E3779B97F4A7C15;
    private const ulong SecondMixer = 0xBF58476D1CE4E5B9;

    // No file can be made so that its long ids collide. The numbering does not depend on it.
    private static readonly ulong Seed = (ulong)Random.Shared.NextInt64();

    private readonly IdTable _ids;
    private readonly Slot[] _slots;

    /// <summary>An empty one, with room for so many of the table's ids at the least.</summary>
    public IdIndex(IdTable ids, int capacity, int threads = 1)
    {
        // Linear probing slows down in a table that is more than two thirds full.
        _ids = ids;
        _slots = GC.AllocateUninitializedArray<Slot>((int)BitOperations.RoundUpToPowerOf2((uint)capacity / 2 * 3 + 16));
        Capacity = _slots.Length / 3 * 2;

        // A fresh page that is read before it is written faults twice.
        Ranges.For(_slots.Length, threads, (first, end) => _slots.AsSpan(first..end).Clear());
    }

    public int Capacity { get; }

    [MethodImpl(Inline)]
    public static ulong KeyOf(ReadOnlySpan<byte> id)
    {
        if (id.Length > sizeof(ulong))
            return KeyOfLongId(id);
        if (id.Length >= sizeof(uint))
        {
            // Two reads that overlap cover any of these lengths without a loop.
            int tailStart = id.Length - sizeof(uint);
            ulong head = BinaryPrimitives.ReadUInt32LittleEndian(id);
            ulong tail = BinaryPrimitives.ReadUInt32LittleEndian(id[tailStart..]);
            return head | tail << 8 * tailStart;
        }
        ulong key = 0;
        foreach (byte part in id)
            key = key << 8 | part;
        return key;
    }

    /// <summary>The id's index, or −1.</summary>
    [MethodImpl(Inline)]
    public int Find(ReadOnlySpan<byte> id) => SlotOf(id, KeyOf(id)).Index;

    /// <summary>The id's index. If it has none yet, it gets the one that is offered.</summary>
    [MethodImpl(Inline)]
    public int Add(ReadOnlySpan<byte> id, int offered)
    {
        ulong key = KeyOf(id);
        ref Slot slot = ref SlotOf(id, key);
        if (slot.IsEmpty)
            (slot.Key, slot.Ordinal) = (key, offered + 1);
        return slot.Index;
    }

    /// <summary>
    /// Adds some of the table's ids, none of them empty, while other threads add others. False if one has the key of
    /// another, which nearly always makes it the same id.
    /// </summary>
    public bool TryAddDistinct(int first, int end)
    {
        // More misses than a core keeps in flight.
        const int Lead = 16;
        for (int index = first; index < end; index++)
        {
            if (index + Lead < end)
                Expect(KeyOf(_ids.Bytes(index + Lead)));
            ulong key = KeyOf(_ids.Bytes(index));
            int at = HomeOf(key);
            while (Interlocked.CompareExchange(ref _slots[at].Key, key, 0) is not 0 and var occupant)
            {
                if (occupant == key)
                    return false;
                at = (at + 1) & (_slots.Length - 1);
            }
            _slots[at].Ordinal = index + 1;
        }
        return true;
    }

    /// <summary>Draws into the cache the slot of a key that will be looked up.</summary>
    [MethodImpl(Inline)]
    public void Expect(ulong key) => Cache.Fetch(ref _slots[HomeOf(key)]);

    /// <summary>Likewise the text of the long ids among keys that were expected, which is compared as well.</summary>
    [MethodImpl(Hot)]
    public void ExpectTexts(ReadOnlySpan<ulong> keys)
    {
        Span<int> longIds = stackalloc int[keys.Length];
        int count = 0;
        foreach (ulong key in keys)
        {
            if (key >= LongIdMark && FirstWith(key) is { IsEmpty: false } slot)
                longIds[count++] = slot.Index;
        }
        if (count > 0)
            _ids.Prefetch(longIds[..count]);
    }

    [MethodImpl(Hot)]
    private static ulong KeyOfLongId(ReadOnlySpan<byte> id)
    {
        // The last word overlaps the one before it, unless the length is a multiple of eight.
        int lastWord = id.Length - sizeof(ulong);
        ulong hash = Seed + (ulong)id.Length;
        for (int at = 0; at < lastWord; at += sizeof(ulong))
            hash = Fold(hash ^ BinaryPrimitives.ReadUInt64LittleEndian(id[at..]));
        hash = Fold(hash ^ BinaryPrimitives.ReadUInt64LittleEndian(id[lastWord..]));
        return LongIdMark | hash;
    }

    // Both halves of a product, so that every bit of the word reaches every bit of the result.
    [MethodImpl(Inline)]
    private static ulong Fold(ulong word)
    {
        ulong high = Math.BigMul(word, FirstMixer, out ulong low);
        return high ^ low;
    }

    // The slot at which the search for a key begins.
    [MethodImpl(Inline)]
    private int HomeOf(ulong key)
    {
        ulong mixed = (key ^ key >> 29) * FirstMixer;
        mixed = (mixed ^ mixed >> 32) * SecondMixer;
        return (int)(mixed >> 33) & (_slots.Length - 1);
    }

    // Or the empty slot at which the search ends.
    [MethodImpl(Inline)]
    private Slot FirstWith(ulong key)
    {
        int at = HomeOf(key);
        while (!_slots[at].IsEmpty && _slots[at].Key != key)
            at = (at + 1) & (_slots.Length - 1);
        return _slots[at];
    }

    [MethodImpl(Inline)]
    private ref Slot SlotOf(ReadOnlySpan<byte> id, ulong key)
    {
        int mask = _slots.Length - 1;
        for (int at = HomeOf(key); ; at = (at + 1) & mask)
        {
            ref Slot slot = ref _slots[at];
            if (slot.IsEmpty)
                return ref slot;
            if (slot.Key == key && (id.Length <= sizeof(ulong) || id.SequenceEqual(_ids.Bytes(slot.Index))))
                return ref slot;
        }
    }

    // The ordinal counts from 1, so that cleared memory is empty.
    private struct Slot
    {
        public ulong Key;
        public int Ordinal;

        public readonly bool IsEmpty => Ordinal == 0;
        public readonly int Index => Ordinal - 1;
    }
}
