using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The 4 by 4 triangle at the top of one strip of the factor L, packed by rows. It holds the reciprocals of the
/// diagonal entries, so that a substitution never divides.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct DiagonalBlock
{
    /// <summary>In doubles.</summary>
    public const int Length = Strip * (Strip + 1) / 2;

    public double Reciprocal0;
    public double L10;
    public double Reciprocal1;
    public double L20;
    public double L21;
    public double Reciprocal2;
    public double L30;
    public double L31;
    public double L32;
    public double Reciprocal3;

    /// <summary>Factorises four columns of a front from their diagonal. False if a pivot is not positive.</summary>
    [MethodImpl(Inline)]
    public static bool Factorise(double* column0, DiagonalBlock* block)
    {
        double* column1 = column0 + Tile;
        double* column2 = column1 + Tile;
        double* column3 = column2 + Tile;

        // LDLᵀ first and the square roots afterwards, which leaves only divisions on the critical path.
        double pivot0 = column0[0];
        double inverse0 = 1 / pivot0;
        double a10 = column0[1];
        double a20 = column0[2];
        double a30 = column0[3];
        double multiplier1 = a10 * inverse0;
        double multiplier2 = a20 * inverse0;
        double multiplier3 = a30 * inverse0;

        double pivot1 = column1[1] - multiplier1 * a10;
        double a21 = column1[2] - multiplier2 * a10;
        double a31 = column1[3] - multiplier3 * a10;
        double inverse1 = 1 / pivot1;

        double pivot2 = column2[2] - multiplier2 * a20 - a21 * a21 * inverse1;
        double a32 = column2[3] - multiplier3 * a20 - a31 * a21 * inverse1;
        double inverse2 = 1 / pivot2;

        double pivot3 = column3[3] - multiplier3 * a30 - a31 * a31 * inverse1 - a32 * a32 * inverse2;
        if (!(pivot0 > 0 && pivot1 > 0 && pivot2 > 0 && pivot3 > 0))
            return false;

        double reciprocal0 = Math.Sqrt(inverse0);
        double reciprocal1 = Math.Sqrt(inverse1);
        double reciprocal2 = Math.Sqrt(inverse2);
        block->Reciprocal0 = reciprocal0;
        block->L10 = a10 * reciprocal0;
        block->Reciprocal1 = reciprocal1;
        block->L20 = a20 * reciprocal0;
        block->L21 = a21 * reciprocal1;
        block->Reciprocal2 = reciprocal2;
        block->L30 = a30 * reciprocal0;
        block->L31 = a31 * reciprocal1;
        block->L32 = a32 * reciprocal2;
        block->Reciprocal3 = Math.Sqrt(1 / pivot3);
        return true;
    }

    /// <summary>Replaces the lower triangle of a front's diagonal block C by all of (C + L⁻ᵀ) L⁻¹.</summary>
    [MethodImpl(Hot)]
    public readonly void FinishInverse(double* column0)
    {
        double* column1 = column0 + Tile;
        double* column2 = column1 + Tile;
        double* column3 = column2 + Tile;

        // Z L = C + L⁻ᵀ, column by column from the last. Below the diagonal L⁻ᵀ is zero, and symmetry gives the rest.
        double z33 = (column3[3] + Reciprocal3) * Reciprocal3;

        double z32 = (column2[3] - z33 * L32) * Reciprocal2;
        double z22 = (column2[2] + Reciprocal2 - z32 * L32) * Reciprocal2;

        double z31 = (column1[3] - z33 * L31 - z32 * L21) * Reciprocal1;
        double z21 = (column1[2] - z32 * L31 - z22 * L21) * Reciprocal1;
        double z11 = (column1[1] + Reciprocal1 - z31 * L31 - z21 * L21) * Reciprocal1;

        double z30 = (column0[3] - z33 * L30 - z32 * L20 - z31 * L10) * Reciprocal0;
        double z20 = (column0[2] - z32 * L30 - z22 * L20 - z21 * L10) * Reciprocal0;
        double z10 = (column0[1] - z31 * L30 - z21 * L20 - z11 * L10) * Reciprocal0;
        double z00 = (column0[0] + Reciprocal0 - z30 * L30 - z20 * L20 - z10 * L10) * Reciprocal0;

        Vector256.Create(z00, z10, z20, z30).Store(column0);
        Vector256.Create(z10, z11, z21, z31).Store(column1);
        Vector256.Create(z20, z21, z22, z32).Store(column2);
        Vector256.Create(z30, z31, z32, z33).Store(column3);
    }
}
