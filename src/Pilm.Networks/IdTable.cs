using System.Runtime.CompilerServices;
using System.Text;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>Point ids as UTF-8, numbered in order of arrival.</summary>
internal sealed class IdTable
{
    /// <summary>Of all ids together, which lie in one array.</summary>
    public const int MaxTextBytes = 2_000_000_000;

    private byte[] _text;
    private int[] _ends;
    private IdIndex? _index;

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

    /// <summary>Made when it is first needed.</summary>
    public IdIndex Index => _index ?? Reindex();

    public string this[int index] => Encoding.UTF8.GetString(Bytes(index));

    /// <summary>The ids of all parts, none of them empty, in their order. Null if two may be the same.</summary>
    public static IdTable? Join(IdTable[] parts, int threads)
    {
        long textBytes = parts.Sum(part => (long)part.Text.Length);
        RequireRoomFor(textBytes);
        int[] firsts = Indices.Starts(Array.ConvertAll(parts, part => part.Count));
        int[] offsets = Indices.Starts(Array.ConvertAll(parts, part => part.Text.Length));
        var whole = new IdTable(new byte[textBytes], new int[firsts[^1]]);
        Threads.For(parts.Length, threads, at =>
        {
            parts[at].Text.CopyTo(whole._text.AsSpan(offsets[at]));
            for (int id = 0; id < parts[at].Count; id++)
                whole._ends[firsts[at] + id] = offsets[at] + parts[at]._ends[id];
        });

        whole._index = new IdIndex(whole, whole.Count, threads);
        bool[] areDistinct = Threads.Map(parts.Length, threads, at =>
            whole._index.TryAddDistinct(firsts[at], firsts[at + 1])
        );
        return areDistinct.Contains(false) ? null : whole;
    }

    [MethodImpl(Inline)]
    public ReadOnlySpan<byte> Bytes(int index) => _text.AsSpan(StartOf(index).._ends[index]);

    /// <summary>The id's index, or −1.</summary>
    [MethodImpl(Hot)]
    public int Find(ReadOnlySpan<byte> id) => Index.Find(id);

    public int Find(string id) => Find(Encoding.UTF8.GetBytes(id));

    /// <summary>The id's index, which is the old <see cref="Count"/> if it is new.</summary>
    [MethodImpl(Hot)]
    public int Add(ReadOnlySpan<byte> id)
    {
        int index = (_index?.Capacity > Count ? _index : Reindex()).Add(id, Count);
        if (index == Count)
            Append(id);
        return index;
    }

    public int Add(string id) => Add(Encoding.UTF8.GetBytes(id));

    /// <summary>For a table in which nothing has been looked up yet. It does not ask whether the id is new.</summary>
    public void Append(ReadOnlySpan<byte> id)
    {
        int start = StartOf(Count);
        int end = start + id.Length;
        if (end > _text.Length)
        {
            RequireRoomFor(end);
            Array.Resize(ref _text, (int)Math.Min(MaxTextBytes, 2L * end));
        }
        if (Count == _ends.Length)
            Array.Resize(ref _ends, 2 * Count + 1);
        id.CopyTo(_text.AsSpan(start));
        _ends[Count] = end;
        Count++;
    }

    /// <summary>Gives up the index and all spare room. Other threads may be finding ids meanwhile.</summary>
    public void Trim()
    {
        _index = null;
        Array.Resize(ref _text, StartOf(Count));
        Array.Resize(ref _ends, Count);
    }

    /// <summary>Draws the bytes of these ids into the cache, with the misses overlapping.</summary>
    /// <returns>A number without meaning, which keeps the compiler from dropping the reads.</returns>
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

    private static void RequireRoomFor(long textBytes)
    {
        if (textBytes > MaxTextBytes)
            throw new InputException($"The ids together are longer than the limit of {MaxTextBytes:N0} bytes.");
    }

    [MethodImpl(Inline)]
    private int StartOf(int index) => index == 0 ? 0 : _ends[index - 1];

    private IdIndex Reindex()
    {
        var index = new IdIndex(this, Math.Max(Count + 1, _ends.Length));
        for (int id = 0; id < Count; id++)
            index.Add(Bytes(id), id);
        return _index = index;
    }
}
