using System.Diagnostics.CodeAnalysis;

namespace Pilm.Cluster.Storage;

/// <summary>
/// Makes calls to the store, which block, on so many threads of their own. A caller that waits for its turn holds no
/// thread, so no burst of requests takes the pool from the cluster's heartbeats.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never asked for.")]
internal sealed class StoreThreads(int count)
{
    private readonly SemaphoreSlim _free = new(count);

    /// <param name="call">It blocks.</param>
    /// <param name="unwanted">Ends the wait for a turn, but not the call.</param>
    public async Task<T> RunAsync<T>(Func<T> call, CancellationToken unwanted = default)
    {
        await _free.WaitAsync(unwanted);
        try
        {
            return await Threads.Start(call);
        }
        finally
        {
            _free.Release();
        }
    }

    public Task RunAsync(Action call) =>
        RunAsync(() =>
        {
            call();
            return true;
        });
}
