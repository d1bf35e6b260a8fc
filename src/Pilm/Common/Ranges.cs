namespace Pilm;

/// <summary>A pass over millions of items, in ranges that threads share. Each is told its first and its end.</summary>
internal static class Ranges
{
    /// <summary>About a millisecond of work. A pass over fewer items stays on its caller's thread.</summary>
    public const int Length = 1 << 16;

    public static void For(int count, int threads, Action<int, int> body) =>
        Threads.For(CountIn(count), threads, range => body(range * Length, EndOf(range, count)));

    /// <summary>A result for each range, in their order.</summary>
    public static T[] Map<T>(int count, int threads, Func<int, int, T> resultOf) =>
        Threads.Map(CountIn(count), threads, range => resultOf(range * Length, EndOf(range, count)));

    /// <summary>What the ranges have found, in their order.</summary>
    public static List<T> Collect<T>(int count, int threads, Func<int, int, List<T>> find)
    {
        List<T> all = [];
        foreach (List<T> found in Map(count, threads, find))
            all.AddRange(found);
        return all;
    }

    private static int CountIn(int count) => (int)((count + Length - 1L) / Length);

    private static int EndOf(int range, int count) => (int)Math.Min(count, (range + 1L) * Length);
}
