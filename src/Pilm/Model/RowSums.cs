using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Numbers that lie at even distances in memory, like a column of a matrix that is stored by rows.</summary>
internal readonly unsafe struct Strided(double* first, nint stride)
{
    public double* First { get; } = first;

    public nint Stride { get; } = stride;

    /// <summary>The numbers that lie so much further on, like another column.</summary>
    [MethodImpl(Inline)]
    public static Strided operator +(Strided numbers, nint shift) => new(numbers.First + shift, numbers.Stride);
}

/// <summary>The products of a single term's small matrices. They round just as plain loops over the rows do.</summary>
internal static unsafe class RowSums
{
    /// <summary>Adds to a vector the first entries of some rows, each row times its weight.</summary>
    /// <param name="target">The vector.</param>
    /// <param name="length">Its length.</param>
    /// <param name="rows">Where each row begins.</param>
    /// <param name="weights">One for each row.</param>
    /// <param name="count">How many rows there are.</param>
    [MethodImpl(Inline)]
    public static void Add(double* target, nint length, Strided rows, Strided weights, int count) =>
        Sum(target, length, rows, weights, count, keepsTarget: true);

    /// <summary>The same sum in place of the vector, which may be one of the rows.</summary>
    [MethodImpl(Inline)]
    public static void Write(double* target, nint length, Strided rows, Strided weights, int count) =>
        Sum(target, length, rows, weights, count, keepsTarget: false);

    [MethodImpl(Inline)]
    private static void Sum(double* target, nint length, Strided rows, Strided weights, int count, bool keepsTarget)
    {
        nint i = 0;
        for (; i + 4 <= length; i += 4)
        {
            var sum = keepsTarget ? Vector256.Load(target + i) : Vector256<double>.Zero;
            for (int row = 0; row < count; row++)
                sum += Vector256.Load(rows.First + row * rows.Stride + i) * weights.First[row * weights.Stride];
            sum.Store(target + i);
        }
        if (i + 2 <= length)
        {
            var sum = keepsTarget ? Vector128.Load(target + i) : Vector128<double>.Zero;
            for (int row = 0; row < count; row++)
                sum += Vector128.Load(rows.First + row * rows.Stride + i) * weights.First[row * weights.Stride];
            sum.Store(target + i);
            i += 2;
        }
        if (i < length)
        {
            double sum = keepsTarget ? target[i] : 0;
            for (int row = 0; row < count; row++)
                sum += rows.First[row * rows.Stride + i] * weights.First[row * weights.Stride];
            target[i] = sum;
        }
    }
}
