using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Plain loops, whose rounding depends on neither the CPU nor where an array happens to lie.</summary>
internal static class Vector
{
    // What is left of a dependent vector after orthogonalising is rounding, far below this share of its length.
    private const double MinIndependentShare = 1e-9;

    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>The same in four sums, of which none waits for another. It rounds differently.</summary>
    [MethodImpl(Inline)]
    public static double DotByFours(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector256<double>> aFours = MemoryMarshal.Cast<double, Vector256<double>>(a);
        ReadOnlySpan<Vector256<double>> bFours = MemoryMarshal.Cast<double, Vector256<double>>(b);
        Vector256<double> sums = Vector256<double>.Zero;
        for (int i = 0; i < aFours.Length; i++)
            sums += aFours[i] * bFours[i];
        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        for (int i = aFours.Length * Vector256<double>.Count; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public static double WeightedSquares(ReadOnlySpan<double> weights, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int i = 0; i < vector.Length; i++)
            sum += vector[i] * (weights[i] * vector[i]);
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> vector) => Math.Sqrt(Dot(vector, vector));

    [MethodImpl(Inline)]
    public static bool IsFinite(ReadOnlySpan<double> vector)
    {
        foreach (double entry in vector)
        {
            if (!double.IsFinite(entry))
                return false;
        }
        return true;
    }

    /// <summary>Entry by entry.</summary>
    public static double[] Times(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var product = new double[a.Length];
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }

    /// <summary>Between spans of one length. Up to eight values take two overlapping moves, and no call.</summary>
    [MethodImpl(Inline)]
    public static void CopyFew(ReadOnlySpan<double> source, Span<double> target)
    {
        switch (source.Length)
        {
            case 1:
                target[0] = source[0];
                break;
            case 2 or 3:
                Vector128.Create(source).CopyTo(target);
                Vector128.Create(source[^2..]).CopyTo(target[^2..]);
                break;
            case >= 4 and <= 8:
                Vector256.Create(source).CopyTo(target);
                Vector256.Create(source[^4..]).CopyTo(target[^4..]);
                break;
            default:
                source.CopyTo(target);
                break;
        }
    }

    public static double[] Filled(int length, double value)
    {
        double[] vector = GC.AllocateUninitializedArray<double>(length);
        Array.Fill(vector, value);
        return vector;
    }

    /// <summary>The same for millions, whose fresh memory is best touched by all threads.</summary>
    public static double[] Filled(int length, double value, int threads)
    {
        double[] vector = GC.AllocateUninitializedArray<double>(length);
        Ranges.For(length, threads, (first, end) => Array.Fill(vector, value, first, end - first));
        return vector;
    }

    public static double[] Scaled(double factor, double[] vector)
    {
        var scaled = new double[vector.Length];
        for (int i = 0; i < scaled.Length; i++)
            scaled[i] = factor * vector[i];
        return scaled;
    }

    [MethodImpl(Hot)]
    public static void Negate(ReadOnlySpan<double> vector, Span<double> negated)
    {
        for (int i = 0; i < vector.Length; i++)
            negated[i] = -vector[i];
    }

    /// <summary>a · x + y, as long as y.</summary>
    [MethodImpl(Hot)]
    public static double[] Axpy(double a, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var sum = new double[y.Length];
        for (int i = 0; i < sum.Length; i++)
            sum[i] = y[i] + a * x[i];
        return sum;
    }

    /// <summary>Adds a · x to y, in place.</summary>
    [MethodImpl(Inline)]
    public static void AddMultiple(Span<double> y, double a, ReadOnlySpan<double> x)
    {
        Span<Vector256<double>> yFours = MemoryMarshal.Cast<double, Vector256<double>>(y);
        ReadOnlySpan<Vector256<double>> xFours = MemoryMarshal.Cast<double, Vector256<double>>(x);
        for (int i = 0; i < yFours.Length; i++)
            yFours[i] += xFours[i] * a;
        for (int i = yFours.Length * Vector256<double>.Count; i < y.Length; i++)
            y[i] += x[i] * a;
    }

    public static double[] Sum(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => Axpy(1, b, a);

    /// <summary>a − b.</summary>
    public static double[] Difference(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => Axpy(-1, b, a);

    /// <summary>
    /// An orthonormal basis of the vectors' span. A vector adds nothing if little of it is new, or if the new part is
    /// shorter than <paramref name="minLength"/>.
    /// </summary>
    public static double[][] Orthonormal(IEnumerable<double[]> vectors, double minLength = 0)
    {
        List<double[]> basis = [];
        foreach (double[] vector in vectors)
        {
            double[] independent = Orthogonalised(vector, basis);
            double length = Norm(independent);
            if (length > Math.Max(minLength, MinIndependentShare * Norm(vector)))
                basis.Add(Array.ConvertAll(independent, entry => entry / length));
        }
        return [.. basis];
    }

    /// <summary>The part of a vector at right angles to an orthonormal basis.</summary>
    [MethodImpl(Hot)]
    public static double[] Orthogonalised(double[] vector, IReadOnlyList<double[]> basis)
    {
        double[] rest = [.. vector];

        // A second pass takes out the rounding of the first.
        foreach (double[] unit in basis.Concat(basis))
        {
            double component = Dot(rest, unit);
            for (int i = 0; i < rest.Length; i++)
                rest[i] -= component * unit[i];
        }
        return rest;
    }
}
