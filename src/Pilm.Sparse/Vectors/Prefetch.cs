using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Vectors;

/// <summary>
/// Fetches a stream of 32 entries at a time before it is needed. The CPU's own prefetcher stops at each page, and
/// falls behind a loop that pauses as often as a substitution does. An address outside the buffer is harmless.
/// </summary>
internal static unsafe class Prefetch
{
    // One page, which is more than a core reads during one access to main memory.
    private const int DistanceBytes = 4096;
    private const int LineBytes = 64;

    [MethodImpl(Inline)]
    public static void Ahead<T>(T* position)
        where T : unmanaged => Fetch<T>((byte*)position + DistanceBytes);

    /// <summary>For an address that is known long before it is read.</summary>
    [MethodImpl(Inline)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>For a stream that is read backwards.</summary>
    [MethodImpl(Inline)]
    public static void Behind<T>(T* position)
        where T : unmanaged => Fetch<T>((byte*)position - DistanceBytes);

    [MethodImpl(Inline)]
    private static void Fetch<T>(byte* start)
        where T : unmanaged
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0(start);
        Sse.Prefetch0(start + LineBytes);
        if (sizeof(T) > sizeof(float))
        {
            Sse.Prefetch0(start + 2 * LineBytes);
            Sse.Prefetch0(start + 3 * LineBytes);
        }
    }
}
