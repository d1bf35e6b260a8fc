using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse;

internal static class Cache
{
    /// <summary>Draws in an item that will be needed soon, so that the misses of several overlap.</summary>
    [MethodImpl(Inline)]
    public static unsafe void Fetch<T>(ref T item)
        where T : unmanaged
    {
        if (Sse.IsSupported)
            Prefetch.Line(Unsafe.AsPointer(ref item));
        else
            _ = Volatile.Read(ref Unsafe.As<T, byte>(ref item));
    }
}
