using Pilm.Sparse.Vectors;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Scratch memory for one pass over a factor. All factors take turns with the same few buffers, which so stay in the
/// cache. The collector may take one that is idle, so that the largest front of a run does not stay for good.
/// </summary>
internal sealed unsafe class WorkMemory : IDisposable
{
    // Blocks differ a little in size, and each slightly larger one should not cost a new buffer.
    private const long MaxHeadroom = 1 << 19;

    private static readonly Stack<WeakReference<WorkMemory>> Idle = new();

    private readonly AlignedBuffer<double> _buffer;
    private readonly WeakReference<WorkMemory> _self;

    private WorkMemory(long length)
    {
        _buffer = new AlignedBuffer<double>(length);
        _self = new WeakReference<WorkMemory>(this);
    }

    public double* Pointer => _buffer.Pointer;

    public static WorkMemory Borrow(long length)
    {
        lock (Idle)
        {
            while (Idle.TryPop(out WeakReference<WorkMemory>? idle))
            {
                if (idle.TryGetTarget(out WorkMemory? memory) && memory._buffer.Length >= length)
                    return memory;
            }
        }
        return new WorkMemory(length + Math.Min(length / 4, MaxHeadroom));
    }

    /// <summary>Gives it back.</summary>
    public void Dispose()
    {
        lock (Idle)
            Idle.Push(_self);
    }
}
