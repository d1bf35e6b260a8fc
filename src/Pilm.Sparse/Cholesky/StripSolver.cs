using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>A diagonal block L₁₁ spread over registers, to solve with one vector of a strip's rows at a time.</summary>
[method: MethodImpl(Inline)]
internal readonly unsafe struct StripSolver<T>(DiagonalBlock* block)
    where T : struct, ILanes<T>
{
    private readonly T _reciprocal0 = T.Broadcast(block->Reciprocal0);
    private readonly T _reciprocal1 = T.Broadcast(block->Reciprocal1);
    private readonly T _reciprocal2 = T.Broadcast(block->Reciprocal2);
    private readonly T _reciprocal3 = T.Broadcast(block->Reciprocal3);
    private readonly T _l10 = T.Broadcast(block->L10);
    private readonly T _l20 = T.Broadcast(block->L20);
    private readonly T _l21 = T.Broadcast(block->L21);
    private readonly T _l30 = T.Broadcast(block->L30);
    private readonly T _l31 = T.Broadcast(block->L31);
    private readonly T _l32 = T.Broadcast(block->L32);

    /// <summary>Replaces A₂₁ by L₂₁ = A₂₁ L₁₁⁻ᵀ, and writes that to the factor too.</summary>
    [MethodImpl(Inline)]
    public void SolveTransposed<TStored>(double* entries, TStored* factor)
        where TStored : unmanaged
    {
        T x0 = T.Load(entries) * _reciprocal0;
        StoreInBoth(x0, entries, factor);

        T x1 = T.Load(entries + Tile);
        T.SubtractProduct(ref x1, x0, _l10);
        x1 *= _reciprocal1;
        StoreInBoth(x1, entries + Tile, factor + Tile);

        T x2 = T.Load(entries + 2 * Tile);
        T.SubtractProduct(ref x2, x0, _l20);
        T.SubtractProduct(ref x2, x1, _l21);
        x2 *= _reciprocal2;
        StoreInBoth(x2, entries + 2 * Tile, factor + 2 * Tile);

        T x3 = T.Load(entries + 3 * Tile);
        T.SubtractProduct(ref x3, x0, _l30);
        T.SubtractProduct(ref x3, x1, _l31);
        T.SubtractProduct(ref x3, x2, _l32);
        x3 *= _reciprocal3;
        StoreInBoth(x3, entries + 3 * Tile, factor + 3 * Tile);
    }

    /// <summary>Replaces X by X L₁₁⁻¹.</summary>
    [MethodImpl(Inline)]
    public void Solve(double* entries)
    {
        T x3 = T.Load(entries + 3 * Tile) * _reciprocal3;
        T.Store(x3, entries + 3 * Tile);

        T x2 = T.Load(entries + 2 * Tile);
        T.SubtractProduct(ref x2, x3, _l32);
        x2 *= _reciprocal2;
        T.Store(x2, entries + 2 * Tile);

        T x1 = T.Load(entries + Tile);
        T.SubtractProduct(ref x1, x3, _l31);
        T.SubtractProduct(ref x1, x2, _l21);
        x1 *= _reciprocal1;
        T.Store(x1, entries + Tile);

        T x0 = T.Load(entries);
        T.SubtractProduct(ref x0, x3, _l30);
        T.SubtractProduct(ref x0, x2, _l20);
        T.SubtractProduct(ref x0, x1, _l10);
        x0 *= _reciprocal0;
        T.Store(x0, entries);
    }

    [MethodImpl(Inline)]
    private static void StoreInBoth<TStored>(T value, double* front, TStored* factor)
        where TStored : unmanaged
    {
        T.Store(value, front);
        if (typeof(TStored) == typeof(float))
            T.Store(value, (float*)factor);
        else
            T.Store(value, (double*)factor);
    }
}
