namespace Pilm.Reports;

/// <summary>Shares a long loop among threads.</summary>
internal static class Slices
{
    // About a millisecond of work, so a small network starts no thread.
    private const int Length = 1 << 14;

    /// <summary>Calls the body with the first index of each slice, and the one after its last.</summary>
    public static void For(int count, int threads, Action<int, int> body) =>
        Threads.For((count + Length - 1) / Length, threads, slice =>
        {
            int first = slice * Length;
            body(first, Math.Min(count, first + Length));
        });
}
