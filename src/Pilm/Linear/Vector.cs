using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>Plain loops, whose rounding depends on neither the CPU nor where an array happens to lie.</summary>
internal static class Vector
{
    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>Entry by entry.</summary>
    public static double[] Times(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var product = new double[a.Length];
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }

    public static double[] Scaled(double factor, double[] vector) => Array.ConvertAll(vector, entry => factor * entry);

    /// <summary>from + length · direction.</summary>
    [MethodImpl(Hot)]
    public static double[] Along(ReadOnlySpan<double> from, double length, ReadOnlySpan<double> direction)
    {
        var to = new double[from.Length];
        for (int i = 0; i < to.Length; i++)
            to[i] = from[i] + length * direction[i];
        return to;
    }

    /// <summary>An orthonormal basis of the vectors' span. A vector adds nothing if little of it, or less than <paramref name="least"/>, is new.</summary>
    public static double[][] Orthonormal(IEnumerable<double[]> vectors, double least = 0)
    {
        List<double[]> basis = [];
        foreach (double[] vector in vectors)
        {
            double[] rest = Without(vector, basis);
            double length = Math.Sqrt(Dot(rest, rest));
            if (length > Math.Max(least, 1e-9 * Math.Sqrt(Dot(vector, vector))))
                basis.Add(Array.ConvertAll(rest, entry => entry / length));
        }
        return [.. basis];
    }

    /// <summary>The part of a vector at right angles to an orthonormal basis. A second pass takes out the first one's rounding.</summary>
    [MethodImpl(Hot)]
    public static double[] Without(double[] vector, IReadOnlyList<double[]> basis)
    {
        double[] rest = [.. vector];
        foreach (double[] unit in basis.Concat(basis))
        {
            double share = Dot(rest, unit);
            for (int i = 0; i < rest.Length; i++)
                rest[i] -= share * unit[i];
        }
        return rest;
    }
}
