using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse;

/// <summary>
/// A list that hands over its array, without a copy if the capacity was guessed right. Fresh memory costs more
/// than filling it.
/// </summary>
internal sealed class Growable<T>(int capacity = 0)
{
    // Spares a short list its first few resizings.
    private const int MinGrowth = 16;

    private T[] _items = GC.AllocateUninitializedArray<T>(capacity);

    public int Count { get; private set; }

    public Span<T> Items => _items.AsSpan(0, Count);

    [MethodImpl(Inline)]
    public void Add(T item)
    {
        if (Count == _items.Length)
            Array.Resize(ref _items, Count + Count / 2 + MinGrowth);
        _items[Count++] = item;
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        if (Count + items.Length > _items.Length)
            Array.Resize(ref _items, Count + Math.Max(items.Length, Count / 2));
        items.CopyTo(_items.AsSpan(Count));
        Count += items.Length;
    }

    /// <summary>Adds places, which the caller must fill before it adds any more.</summary>
    public Memory<T> Extend(int count)
    {
        Count += count;
        if (Count > _items.Length)
            Array.Resize(ref _items, Count);
        return _items.AsMemory(Count - count, count);
    }

    /// <summary>The items. The list must not be used afterwards.</summary>
    public T[] Finish() => Count == _items.Length ? _items : _items[..Count];
}
