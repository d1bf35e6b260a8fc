using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>
/// The blocks of (JᵀJ)⁻¹ for each variable and each two that share a term, without the dense inverse.
/// </summary>
/// <param name="model">Factorised without damping.</param>
internal sealed class SelectedInverse(SparseModel model)
{
    // A matrix of this order takes 2 kB.
    private const int MaxWidthOnStack = 16;

    private readonly double[] _values = model.Factor.SelectedInverse(model.Matrix).OnPattern;

    /// <summary>A variable's own block, which is symmetric. It is zero for a fixed variable.</summary>
    public ReadOnlySpan<double> Of(int variable)
    {
        int size = model.Problem.Sizes[variable];
        return _values.AsSpan(model.Matrix.ValueStart[model.Permutation[variable]], size * size);
    }

    /// <summary>row · inverse · rowᵀ, for one row of a term's Jacobian.</summary>
    [MethodImpl(Hot)]
    public double VarianceOf(ReadOnlySpan<double> row, ReadOnlySpan<int> variables, ReadOnlySpan<int> sizes)
    {
        int width = row.Length;
        Span<double> covariance =
            width <= MaxWidthOnStack ? stackalloc double[width * width] : new double[width * width];
        Gather(variables, sizes, width, covariance);
        double variance = 0;
        for (int i = 0; i < width; i++)
            variance += row[i] * Vector.Dot(covariance.Slice(i * width, width), row);
        return variance;
    }

    /// <summary>Writes the whole symmetric matrix of a term's variables.</summary>
    [MethodImpl(Hot)]
    public void Gather(ReadOnlySpan<int> variables, ReadOnlySpan<int> sizes, int width, Span<double> matrix)
    {
        int firstOfA = 0;
        for (int a = 0; a < variables.Length; a++)
        {
            int rowOfA = model.Permutation[variables[a]];
            int firstOfB = 0;
            for (int b = 0; b <= a; b++)
            {
                int rowOfB = model.Permutation[variables[b]];
                int block = model.Matrix.Locate(rowOfA, rowOfB);

                // Only the lower triangle is stored, by columns.
                int strideOfA = rowOfA >= rowOfB ? 1 : sizes[b];
                int strideOfB = rowOfA >= rowOfB ? sizes[a] : 1;
                for (int i = 0; i < sizes[a]; i++)
                {
                    for (int j = 0; j < sizes[b]; j++)
                    {
                        double entry = _values[block + i * strideOfA + j * strideOfB];
                        matrix[(firstOfA + i) * width + firstOfB + j] = entry;
                        matrix[(firstOfB + j) * width + firstOfA + i] = entry;
                    }
                }
                firstOfB += sizes[b];
            }
            firstOfA += sizes[a];
        }
    }
}
