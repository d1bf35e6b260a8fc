using System.Buffers.Binary;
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
    // No UTF-8 text holds the byte 0xFF, so the keys of long ids never equal those of short ones.
    private const ulong LongIdMark = 0xFFUL << 56;

    // Odd constants from SplitMix64, which spread similar keys over the table.
    private const ulong FirstMixer = 0x9E3779B97F4A7C15;
    private const ulong SecondMixer = 0xBF58476D1CE4E5B9;

    // No file can be made so that its long ids collide. The numbering does not depend on it.
    private static readonly ulong Seed = (ulong)Random.Shared.NextInt64();

    private byte[] _text;
    private int[] _ends;
    private Slot[] _slots = [];

    public IdTable(int capacity = 16)
    {
        _text = new byte[sizeof(ulong) * capacity];
        _ends = new int[capacity];
    }

    /// <summary>A table as <see cref="Text"/> and <see cref="Ends"/> describe it.</summary>
    public IdTable(byte[] text, int[] ends)
    {
        _text = text;
        _ends = ends;
        Count = ends.Length;
    }

    public int Count { get; private set; }

    public ReadOnlySpan<byte> Text => _text.AsSpan(0, StartOf(Count));

    public ReadOnlySpan<int> Ends => _ends.AsSpan(0, Count);

    /// <summary>Whether the ends of a table that was read back rise and stay within its text.</summary>
    public bool IsSound =>
        Enumerable.Range(0, Count).All(index => StartOf(index) <= _ends[index] && _ends[index] <= _text.Length);

    public string this[int index] => Encoding.UTF8.GetString(Bytes(index));

    [MethodImpl(Inline)]
    public ReadOnlySpan<byte> Bytes(int index) => _text.AsSpan(StartOf(index).._ends[index]);

    /// <summary>The id's index, or −1.</summary>
    [MethodImpl(Hot)]
    public int Find(ReadOnlySpan<byte> id)
    {
        if (_slots.Length == 0)
            Rehash();
        return SlotOf(id, KeyOf(id)).Index;
    }

    public int Find(string id) => Find(Encoding.UTF8.GetBytes(id));

    /// <summary>The id's index, which is the old <see cref="Count"/> if it is new.</summary>
    [MethodImpl(Hot)]
    public int Add(ReadOnlySpan<byte> id)
    {
        // Linear probing slows down in a table that is more than two thirds full.
        if (3L * Count >= 2L * _slots.Length)
            Rehash();
        ulong key = KeyOf(id);
        ref Slot slot = ref SlotOf(id, key);
        if (!slot.IsEmpty)
            return slot.Index;

        int start = StartOf(Count);
        int end = start + id.Length;
        if (end > _text.Length)
            Array.Resize(ref _text, (int)Math.Min(Array.MaxLength, 2L * end));
        if (Count == _ends.Length)
            Array.Resize(ref _ends, 2 * Count + 1);
        id.CopyTo(_text.AsSpan(start));
        _ends[Count] = end;
        Count++;
        slot = new Slot(key, Count);
        return slot.Index;
    }

    public int Add(string id) => Add(Encoding.UTF8.GetBytes(id));

    /// <summary>Draws into the cache what it takes to find a few keys, with the misses overlapping.</summary>
    /// <returns>A number without meaning, which keeps the compiler from dropping the reads.</returns>
    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    public int Prefetch(ReadOnlySpan<ulong> keys)
    {
        if (_slots.Length == 0)
            return 0;
        int sum = 0;
        foreach (ulong key in keys)
            sum += _slots[HomeOf(key)].Ordinal;

        // A long id is compared with its text as well.
        Span<int> longIds = stackalloc int[keys.Length];
        int count = 0;
        foreach (ulong key in keys)
        {
            if (key >= LongIdMark && FirstWith(key) is { IsEmpty: false } slot)
                longIds[count++] = slot.Index;
        }
        return sum + Prefetch(longIds[..count]);
    }

    /// <summary>Draws the bytes of these ids into the cache, with the misses overlapping.</summary>
    /// <inheritdoc cref="Prefetch(ReadOnlySpan{ulong})"/>
    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    public int Prefetch(ReadOnlySpan<int> indices)
    {
        int sum = 0;
        foreach (int index in indices)
            sum += _ends[index];
        foreach (int index in indices)
            sum += Bytes(index) is [var first, .., var last] ? first + last : 0;
        return sum;
    }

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

    [MethodImpl(Inline)]
    private int StartOf(int index) => index == 0 ? 0 : _ends[index - 1];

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
            if (slot.Key == key && (id.Length <= sizeof(ulong) || id.SequenceEqual(Bytes(slot.Index))))
                return ref slot;
        }
    }

    private void Rehash()
    {
        int wanted = Math.Max(2 * Count, _ends.Length * 3 / 2) + 16;
        _slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)wanted)];
        for (int index = 0; index < Count; index++)
        {
            ulong key = KeyOf(Bytes(index));
            SlotOf(Bytes(index), key) = new Slot(key, index + 1);
        }
    }

    // The ordinal counts from 1, so that fresh memory is empty.
    private readonly record struct Slot(ulong Key, int Ordinal)
    {
        public bool IsEmpty => Ordinal == 0;
        public int Index => Ordinal - 1;
    }
}
