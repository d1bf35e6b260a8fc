namespace Pilm.Networks;

/// <summary>Searches all points or observations, in <see cref="Ranges"/> that threads share.</summary>
internal static class IndexSearch
{
    /// <summary>In rising order.</summary>
    public static List<int> Where(int count, int threads, Predicate<int> holds) =>
        Ranges.Collect(count, threads, (first, end) =>
        {
            List<int> found = [];
            for (int index = first; index < end; index++)
            {
                if (holds(index))
                    found.Add(index);
            }
            return found;
        });

    public static int? First(int count, int threads, Predicate<int> holds)
    {
        // Ranges after one that has found something are passed over.
        int foundAt = int.MaxValue;
        List<int> firsts = Ranges.Collect<int>(count, threads, (first, end) =>
        {
            if (first > foundAt)
                return [];
            for (int index = first; index < end; index++)
            {
                if (holds(index))
                    return [foundAt = index];
            }
            return [];
        });
        return firsts is [int lowest, ..] ? lowest : null;
    }

    public static bool Any(int count, int threads, Predicate<int> holds) => First(count, threads, holds) is not null;
}
