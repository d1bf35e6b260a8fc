using MathNet.Numerics.LinearAlgebra;
using Pilm.Linear;
using Pilm.Methods;
using Pilm.Sparse;

namespace Pilm.Ring;

/// <summary>Where each target's numbers lie in the one array that goes round the ring: all x, all q, all costs, all Q.</summary>
internal sealed class RingSums(int[] sizes)
{
    private const double Singular = 1e-12,
        Damping = 1e-9;

    private readonly int[] _matrixStart = Indices.Starts(Array.ConvertAll(sizes, size => size * size));

    public int[] Start { get; } = Indices.Starts(sizes);

    /// <summary>The target of each unknown.</summary>
    public int[] TargetOf { get; } = [.. sizes.SelectMany((size, target) => Enumerable.Repeat(target, size))];

    public int Count => sizes.Length;

    public int Unknowns => Start[^1];

    /// <summary>The length of all but the matrices.</summary>
    public int VectorsLength => 2 * Unknowns + Count;

    public int Length => VectorsLength + _matrixStart[^1];

    public Range Of(int target) => Start[target]..Start[target + 1];

    public Span<double> Gradients(double[] sums) => sums.AsSpan(Unknowns, Unknowns);

    public Span<double> Costs(double[] sums) => sums.AsSpan(2 * Unknowns, Count);

    /// <summary>The index of Q's entry for two unknowns of one target.</summary>
    public int Entry(int i, int j)
    {
        int target = TargetOf[i];
        return VectorsLength + _matrixStart[target] + (i - Start[target]) * sizes[target] + j - Start[target];
    }

    /// <summary>−Q⁺q for every target.</summary>
    public double[] Directions(double[] sums, SingularSums singular)
    {
        double[] directions = Linear.Vector.Scaled(-1, Gradients(sums).ToArray());
        for (int target = 0; target < Count; target++)
            Solve(
                sums[(VectorsLength + _matrixStart[target])..(VectorsLength + _matrixStart[target + 1])],
                directions.AsSpan(Of(target)),
                singular
            );
        return directions;
    }

    private static void Solve(double[] matrix, Span<double> right, SingularSums singular)
    {
        int size = right.Length;
        double largest = matrix.Aggregate(0.0, (most, entry) => Math.Max(most, Math.Abs(entry)));
        if (!double.IsFinite(largest) || largest == 0)
        {
            right.Fill(largest == 0 ? 0 : double.NaN);
            return;
        }
        for (int i = 0; i < size && singular == SingularSums.Damping; i++)
            matrix[i * size + i] += Damping * (matrix[i * size + i] > 0 ? matrix[i * size + i] : largest);
        if (Whitening.Of(matrix, size, Singular) is { } factor)
        {
            Whitening.Apply(factor, size, right);
            for (int i = size - 1; i >= 0; i--)
            {
                right[i] /= factor[i * size + i];
                for (int j = 0; j < i; j++)
                    right[j] -= factor[i * size + j] * right[i];
            }
            return;
        }

        // Taking sizes keeps Newton's step downhill where its matrix is indefinite.
        var eigen = Matrix<double>.Build.Dense(size, size, matrix).Evd(Symmetricity.Symmetric);
        var along = eigen.EigenVectors.TransposeThisAndMultiply(CreateVector.Dense(right.ToArray()));
        along.MapIndexedInplace(
            (k, share) => Math.Abs(eigen.D[k, k]) > Singular * largest ? share / Math.Abs(eigen.D[k, k]) : 0
        );
        (eigen.EigenVectors * along).ToArray().CopyTo(right);
    }
}
