using Pilm.Cluster.Hosting;
using Pilm.Cluster.Storage;

namespace Pilm.Experiments.Trials;

/// <summary>
/// A node's room for the trials of all runs together. It has a place for each thread, with an even share of the memory.
/// A large trial takes several, and a timed one all.
/// </summary>
internal sealed class TrialBench(int threads, long memoryBytes) : IDisposable
{
    private readonly SemaphoreSlim _places = new(threads);

    // One trial at a time gathers its places, so that two never hold a part each, and small ones do not overtake.
    private readonly SemaphoreSlim _turn = new(1);
    private readonly AgentSystem _actors = new(threads);

    /// <summary>It blocks until there is room, and then until the trial has ended.</summary>
    public double[] Run(TrialSeries series, int trial, AgentTransport transport, CancellationToken stopping)
    {
        int places = TakePlaces(series, stopping);
        try
        {
            return series.Run(trial, places, transport == AgentTransport.Actors ? _actors : null, stopping);
        }
        finally
        {
            _places.Release(places);
        }
    }

    public void Dispose()
    {
        _actors.Dispose();
        _places.Dispose();
        _turn.Dispose();
    }

    private int PlacesFor(TrialSeries series)
    {
        double need = series.Memory();
        if (need > memoryBytes)
        {
            throw new InvalidDataException(
                $"A trial needs about {MemoryNeed.Megabytes((long)need)}, "
                    + $"and this node has {MemoryNeed.Megabytes(memoryBytes)}."
            );
        }
        return series.IsTimed() ? threads : Math.Clamp((int)Math.Ceiling(threads * need / memoryBytes), 1, threads);
    }

    // Sizing a trial takes work too, so it is done in turn, and not on every worker's thread at once.
    private int TakePlaces(TrialSeries series, CancellationToken stopping)
    {
        _turn.Wait(stopping);
        int taken = 0;
        try
        {
            for (int places = PlacesFor(series); taken < places; taken++)
                _places.Wait(stopping);
            return taken;
        }
        catch (OperationCanceledException) when (taken > 0)
        {
            _places.Release(taken);
            throw;
        }
        finally
        {
            _turn.Release();
        }
    }
}
