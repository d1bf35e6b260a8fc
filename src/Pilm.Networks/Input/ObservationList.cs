using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input;

/// <summary>
/// Observations in an array of which several threads can fill a part each. If the capacity was right, the network
/// gets that array without a copy.
/// </summary>
internal sealed class ObservationList(int capacity)
{
    private Observation[] _items = GC.AllocateUninitializedArray<Observation>(capacity);

    public int Count { get; private set; }

    public Span<Observation> Items => _items.AsSpan(0, Count);

    [MethodImpl(Inline)]
    public void Add(in Observation observation)
    {
        if (Count == _items.Length)
            Array.Resize(ref _items, Count + Count / 2 + 1);
        _items[Count] = observation;
        Count++;
    }

    /// <summary>Adds places, which the caller must fill before it adds any more.</summary>
    public Memory<Observation> Extend(int count)
    {
        int first = Count;
        Count += count;
        if (Count > _items.Length)
            Array.Resize(ref _items, Count);
        return _items.AsMemory(first, count);
    }

    /// <summary>The observations. The list must not be used afterwards.</summary>
    public Observation[] Finish() => Count == _items.Length ? _items : _items[..Count];
}
