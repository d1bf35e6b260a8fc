namespace Pilm.Sparse.Partitioning;

/// <summary>Vertices by gain: the highest first, and among equals the newest, which keeps a search local.</summary>
internal sealed class GainQueue
{
    // The key is −gain above a falling counter, because the heap is much faster on one integer than on a pair.
    private const int GainShift = 32;

    private readonly PriorityQueue<int, long> _heap = new();
    private int _enqueued;

    public void Clear() => _heap.Clear();

    public void Enqueue(int vertex, int gain)
    {
        uint age = (uint)(int.MaxValue - _enqueued);
        _enqueued++;
        _heap.Enqueue(vertex, (long)-gain << GainShift | age);
    }

    public bool TryDequeue(out int vertex, out int gain)
    {
        bool found = _heap.TryDequeue(out vertex, out long key);
        gain = -(int)(key >> GainShift);
        return found;
    }
}
