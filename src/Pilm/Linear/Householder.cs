using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>QR factorisation of a dense matrix that is stored by columns, on the calling thread.</summary>
internal static class Householder
{
    /// <summary>
    /// Turns the first columns into R, with scratch below the diagonal, and applies Qᵀ to those that follow.
    /// </summary>
    /// <param name="matrix">It has no fewer rows than columns to factorise.</param>
    /// <param name="rows">The length of a column.</param>
    /// <param name="factorised">How many columns are factorised.</param>
    /// <param name="band">How many entries of a column, from the diagonal down, may be other than zero.</param>
    [MethodImpl(Hot)]
    public static void Factorise(Span<double> matrix, int rows, int factorised, int band = int.MaxValue)
    {
        for (int j = 0; j < factorised; j++)
        {
            Span<double> reflector = matrix.Slice(j * rows + j, Math.Min(band, rows - j));
            double length = Math.Sqrt(Vector.DotByFours(reflector, reflector));
            if (length == 0)
                continue;

            double pivot = -Math.CopySign(length, reflector[0]);
            reflector[0] -= pivot;
            for (int first = (j + 1) * rows + j; first < matrix.Length; first += rows)
            {
                Span<double> column = matrix.Slice(first, reflector.Length);
                double share = Vector.DotByFours(reflector, column) / pivot / reflector[0];
                Vector.AddMultiple(column, share, reflector);
            }
            reflector[0] = pivot;
        }
    }

    /// <summary>Multiplies a vector by R⁻¹ in place.</summary>
    [MethodImpl(Hot)]
    public static void Solve(ReadOnlySpan<double> factor, int rows, Span<double> vector)
    {
        for (int j = vector.Length - 1; j >= 0; j--)
        {
            vector[j] /= factor[j * rows + j];
            for (int i = 0; i < j; i++)
                vector[i] -= factor[j * rows + i] * vector[j];
        }
    }

    /// <summary>Multiplies a vector by R⁻ᵀ in place.</summary>
    [MethodImpl(Hot)]
    public static void SolveTransposed(ReadOnlySpan<double> factor, int rows, Span<double> vector)
    {
        for (int j = 0; j < vector.Length; j++)
            vector[j] = (vector[j] - Vector.Dot(factor.Slice(j * rows, j), vector)) / factor[j * rows + j];
    }
}
