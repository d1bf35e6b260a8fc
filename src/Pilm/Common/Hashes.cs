using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm;

internal static class Hashes
{
    // From SplitMix64. It is odd, so a change of one word always changes the hash.
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    /// <summary>The hash with one more word in it.</summary>
    [MethodImpl(Inline)]
    public static ulong Mix(ulong hash, ulong word)
    {
        hash = (hash ^ word) * Mixer;
        return hash ^ hash >> 32;
    }
}
