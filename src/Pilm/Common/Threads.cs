using System.Runtime.ExceptionServices;

namespace Pilm;

/// <summary>Runs a thread's parallel loops on that thread itself, so that a benchmark can time each task.</summary>
internal interface ILoopRecorder
{
    void For(int count, int threads, Action<int> body);
}

/// <summary>Work on threads of its own. The thread pool stays free for a cluster's heartbeats.</summary>
internal static class Threads
{
    [field: ThreadStatic]
    public static ILoopRecorder? Recorder { get; set; }

    /// <summary>Runs something that blocks, beside the caller.</summary>
    public static Task<T> Start<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <inheritdoc cref="Start{T}"/>
    public static Task Start(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static void For(int count, int threads, Action<int> body) => For(count, threads, () => body);

    public static T[] Map<T>(int count, int threads, Func<int, T> resultOf)
    {
        var results = new T[count];
        For(count, threads, index => results[index] = resultOf(index));
        return results;
    }

    /// <param name="count">The number of indices.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="makeBody">Called once on each thread, so that a body can own scratch memory.</param>
    public static void For(int count, int threads, Func<Action<int>> makeBody)
    {
        if (Recorder is { } recorder)
        {
            recorder.For(count, threads, makeBody());
            return;
        }

        int lastTaken = -1;
        ExceptionDispatchInfo? failure = null;

        var helpers = new Thread[Math.Max(0, Math.Min(threads, count) - 1)];
        for (int i = 0; i < helpers.Length; i++)
        {
            helpers[i] = new Thread(Work) { IsBackground = true };
            helpers[i].Start();
        }
        Work();
        foreach (Thread helper in helpers)
            helper.Join();
        failure?.Throw();

        void Work()
        {
            try
            {
                Action<int> body = makeBody();
                while (failure is null)
                {
                    int index = Interlocked.Increment(ref lastTaken);
                    if (index >= count)
                        return;
                    body(index);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }
    }
}
