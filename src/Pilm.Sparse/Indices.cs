namespace Pilm.Sparse;

/// <summary>Operations on the integer arrays that sparse structures are made of.</summary>
internal static class Indices
{
    public static int[] Identity(int count)
    {
        var identity = new int[count];
        for (int i = 0; i < count; i++)
            identity[i] = i;
        return identity;
    }

    public static int[] Filled(int count, int value)
    {
        int[] filled = GC.AllocateUninitializedArray<int>(count);
        Array.Fill(filled, value);
        return filled;
    }

    public static int[] Inverse(ReadOnlySpan<int> permutation)
    {
        var inverse = new int[permutation.Length];
        for (int i = 0; i < permutation.Length; i++)
            inverse[permutation[i]] = i;
        return inverse;
    }

    /// <summary>Where each of a row of pieces starts, followed by their total.</summary>
    public static int[] Starts(ReadOnlySpan<int> lengths)
    {
        var starts = new int[lengths.Length + 1];
        for (int i = 0; i < lengths.Length; i++)
            starts[i + 1] = checked(starts[i] + lengths[i]);
        return starts;
    }

    /// <summary>Undoes <see cref="Starts"/>.</summary>
    public static int[] Lengths(ReadOnlySpan<int> starts)
    {
        var lengths = new int[starts.Length - 1];
        for (int i = 0; i < lengths.Length; i++)
            lengths[i] = starts[i + 1] - starts[i];
        return lengths;
    }

    public static T[] Gather<T>(T[] source, ReadOnlySpan<int> at)
    {
        T[] gathered = GC.AllocateUninitializedArray<T>(at.Length);
        for (int i = 0; i < at.Length; i++)
            gathered[i] = source[at[i]];
        return gathered;
    }

    /// <summary>Undoes <see cref="Gather"/>. The other entries of the result are zero.</summary>
    public static T[] Scatter<T>(T[] gathered, ReadOnlySpan<int> at, int length)
    {
        var scattered = new T[length];
        for (int i = 0; i < at.Length; i++)
            scattered[at[i]] = gathered[i];
        return scattered;
    }

    /// <summary>A stable counting sort: the positions that hold each key.</summary>
    public static IndexLists GroupByKey(ReadOnlySpan<int> keys, int keyCount)
    {
        var start = new int[keyCount + 1];
        foreach (int key in keys)
            start[key]++;
        for (int key = 0; key < keyCount; key++)
            start[key + 1] += start[key];

        // Each list is filled from its end, which leaves `start` at its beginning.
        int[] items = GC.AllocateUninitializedArray<int>(keys.Length);
        for (int i = keys.Length - 1; i >= 0; i--)
        {
            int position = start[keys[i]] - 1;
            items[position] = i;
            start[keys[i]] = position;
        }
        return new IndexLists(start, items);
    }
}

/// <summary>Many lists of integers in two flat arrays.</summary>
internal readonly record struct IndexLists(int[] Start, int[] Items)
{
    public int Count => Start.Length - 1;

    public ReadOnlySpan<int> this[int list] => Items.AsSpan(Start[list], Start[list + 1] - Start[list]);
}
