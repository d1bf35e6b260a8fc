using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input;

/// <summary>Numbers the direction sets in the order in which they first appear.</summary>
internal sealed class DirectionSets
{
    private readonly IdTable _names = new();
    private readonly Dictionary<Key, int> _numbers = [];

    public int Count { get; private set; }

    /// <summary>A set that no name leads to.</summary>
    public int Add() => Count++;

    [MethodImpl(Hot)]
    public int Named(int station, ReadOnlySpan<byte> name)
    {
        var key = new Key(station, _names.Add(name));
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, key, out bool isKnown);
        if (!isKnown)
            number = Add();
        return number;
    }

    private readonly record struct Key(int Station, int Name);
}
