using System.Runtime.CompilerServices;

namespace Pilm.Sparse.Vectors;

/// <summary>
/// Uninitialised memory that starts on a cache line and never moves. The collector owns it, so whoever
/// takes <see cref="Pointer"/> must keep the buffer alive.
/// </summary>
internal sealed unsafe class AlignedBuffer<T>
    where T : unmanaged
{
    private const int LineBytes = 64;

    // Counted in lines, because a large factor has more entries than an array may.
    private readonly CacheLine[] _lines;

    public AlignedBuffer(long length)
    {
        Length = length;

        // One line more for rounding up, and one for the alignment.
        int lines = checked((int)(length * sizeof(T) / LineBytes + 2));
        _lines = GC.AllocateUninitializedArray<CacheLine>(lines, pinned: true);
    }

    public long Length { get; }

    public T* Pointer => (T*)(((nuint)Unsafe.AsPointer(ref _lines[0]) + LineBytes - 1) & ~(nuint)(LineBytes - 1));

    [InlineArray(LineBytes)]
    private struct CacheLine
    {
        private byte _first;
    }
}
