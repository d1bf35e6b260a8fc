using Pilm.Sparse.Vectors;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Scratch memory for passes over factors. They all take turns with one buffer for each pass that runs at a time, since
/// fresh memory costs more than the arithmetic in it. The buffers go with the last factor.
/// </summary>
internal sealed class WorkMemory
{
    // Blocks differ a little in size, and each slightly larger one should not cost a new buffer.
    private const long MaxHeadroom = 1 << 20;

    private static readonly WeakReference<WorkMemory?> InUse = new(null);

    // From the shortest to the longest.
    private readonly List<AlignedBuffer<double>> _idle = [];

    public static WorkMemory Shared()
    {
        lock (InUse)
        {
            if (!InUse.TryGetTarget(out WorkMemory? memory))
                InUse.SetTarget(memory = new WorkMemory());
            return memory;
        }
    }

    /// <summary>The shortest that will do, or else a new one in place of the longest.</summary>
    public Loan Borrow(long length) =>
        new(this, TakeIdle(length) ?? new AlignedBuffer<double>(length + Math.Min(length / 4, MaxHeadroom)));

    private AlignedBuffer<double>? TakeIdle(long length)
    {
        lock (_idle)
        {
            if (_idle.Count == 0)
                return null;
            int index = Math.Min(CountShorterThan(length), _idle.Count - 1);
            AlignedBuffer<double> buffer = _idle[index];
            _idle.RemoveAt(index);
            return buffer.Length >= length ? buffer : null;
        }
    }

    private void GiveBack(AlignedBuffer<double> buffer)
    {
        lock (_idle)
            _idle.Insert(CountShorterThan(buffer.Length), buffer);
    }

    private int CountShorterThan(long length)
    {
        int count = 0;
        while (count < _idle.Count && _idle[count].Length < length)
            count++;
        return count;
    }

    public readonly struct Loan(WorkMemory lender, AlignedBuffer<double> buffer) : IDisposable
    {
        public unsafe double* Pointer => buffer.Pointer;

        public void Dispose() => lender.GiveBack(buffer);
    }
}
