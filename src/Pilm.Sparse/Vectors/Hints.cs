using System.Runtime.CompilerServices;

namespace Pilm.Sparse.Vectors;

/// <summary>Short names for the compiler hints that the numerical loops carry.</summary>
internal static class Hints
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Compiled once, for this CPU, at the first call: no slower or precompiled code runs first.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
}
