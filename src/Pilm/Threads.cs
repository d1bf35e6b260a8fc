using System.Runtime.ExceptionServices;

namespace Pilm;

/// <summary>A parallel loop on threads of its own, which leaves the thread pool free for a cluster's heartbeats.</summary>
internal static class Threads
{
    public static void For(int count, int threads, Action<int> body) => For(count, threads, () => body);

    /// <param name="count">The number of indices.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="makeBody">Called once on each thread, so that a body can own scratch memory.</param>
    public static void For(int count, int threads, Func<Action<int>> makeBody)
    {
        int taken = -1;
        ExceptionDispatchInfo? failure = null;
        Thread[] helpers =
        [
            .. Enumerable
                .Range(0, Math.Max(0, Math.Min(threads, count) - 1))
                .Select(_ => new Thread(Work) { IsBackground = true }),
        ];
        foreach (Thread helper in helpers)
            helper.Start();
        Work();
        foreach (Thread helper in helpers)
            helper.Join();
        failure?.Throw();

        void Work()
        {
            try
            {
                Action<int> body = makeBody();
                for (int index; failure is null && (index = Interlocked.Increment(ref taken)) < count; )
                    body(index);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }
    }
}
