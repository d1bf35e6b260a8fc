namespace Pilm.Networks;

/// <summary>A pass over all points or observations, in stretches that threads share.</summary>
internal static class Stretches
{
    // About half a millisecond of the cheapest pass, which pays for the start of a thread.
    private const int Length = 1 << 16;

    public static void For(int count, int threads, Action<Range> body) =>
        Threads.For(CountIn(count), threads, index => body(At(index, count)));

    /// <summary>All that each stretch adds to a list, in the order of the stretches.</summary>
    public static int[] Collect(int count, int threads, Action<Range, List<int>> add)
    {
        var found = new List<int>[CountIn(count)];
        Threads.For(found.Length, threads, index => add(At(index, count), found[index] = []));
        return [.. found.SelectMany(indices => indices)];
    }

    public static int[] Where(int count, int threads, Predicate<int> holds) =>
        Collect(count, threads, (stretch, found) =>
        {
            for (int index = stretch.Start.Value; index < stretch.End.Value; index++)
            {
                if (holds(index))
                    found.Add(index);
            }
        });

    /// <summary>The first index for which something holds.</summary>
    public static int? First(int count, int threads, Predicate<int> holds)
    {
        // Stretches after one that has found something are passed over.
        int foundAt = int.MaxValue;
        int[] firsts = Collect(count, threads, (stretch, found) =>
        {
            int index = stretch.Start.Value;
            if (index > foundAt)
                return;
            while (index < stretch.End.Value && !holds(index))
                index++;
            if (index < stretch.End.Value)
                found.Add(foundAt = index);
        });
        return firsts is [int first, ..] ? first : null;
    }

    public static bool Any(int count, int threads, Predicate<int> holds) => First(count, threads, holds) is not null;

    private static int CountIn(int count) => (int)(((long)count + Length - 1) / Length);

    private static Range At(int index, int count) => (index * Length)..(int)Math.Min(count, (index + 1L) * Length);
}
