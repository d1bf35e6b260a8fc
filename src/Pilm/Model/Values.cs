using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Moves whole variables between a vector, in which v starts at offset[v], and a packed list.</summary>
internal static class Values
{
    /// <summary>The places of their unknowns in the vector.</summary>
    public static int[] UnknownsOf(int[] offset, ReadOnlySpan<int> variables)
    {
        var unknowns = new int[LengthOf(offset, variables)];
        JacobianRows.UnknownsOf(variables, offset, unknowns);
        return unknowns;
    }

    [MethodImpl(Hot)]
    public static double[] Gather(double[] vector, int[] offset, ReadOnlySpan<int> variables)
    {
        double[] values = GC.AllocateUninitializedArray<double>(LengthOf(offset, variables));
        int at = 0;
        foreach (int v in variables)
        {
            for (int i = offset[v]; i < offset[v + 1]; i++)
                values[at++] = vector[i];
        }
        return values;
    }

    [MethodImpl(Hot)]
    public static void Scatter(double[] values, int[] offset, ReadOnlySpan<int> variables, double[] vector)
    {
        int at = 0;
        foreach (int v in variables)
        {
            for (int i = offset[v]; i < offset[v + 1]; i++)
                vector[i] = values[at++];
        }
    }

    [MethodImpl(Hot)]
    public static void Clear(int[] offset, ReadOnlySpan<int> variables, double[] vector)
    {
        foreach (int v in variables)
        {
            for (int i = offset[v]; i < offset[v + 1]; i++)
                vector[i] = 0;
        }
    }

    /// <summary>As <see cref="Scatter"/>, but adds to what the vector holds.</summary>
    [MethodImpl(Hot)]
    public static void ScatterAdd(double[] values, int[] offset, ReadOnlySpan<int> variables, double[] vector)
    {
        int at = 0;
        foreach (int v in variables)
        {
            for (int i = offset[v]; i < offset[v + 1]; i++)
                vector[i] += values[at++];
        }
    }

    [MethodImpl(Inline)]
    private static int LengthOf(int[] offset, ReadOnlySpan<int> variables)
    {
        int length = 0;
        foreach (int v in variables)
            length += offset[v + 1] - offset[v];
        return length;
    }
}
