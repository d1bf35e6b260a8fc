using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>The entries of (JᵀJ)⁻¹ for each variable and for each two that share a term, without the dense inverse.</summary>
/// <param name="model">Factorised without damping.</param>
internal sealed class SelectedInverse(SparseModel model)
{
    private readonly double[] _values = model.Factor.InvertOnPattern(model.Matrix);

    /// <summary>A variable's own block, which is symmetric. It is zero for a fixed variable.</summary>
    public ReadOnlySpan<double> Of(int variable) =>
        _values.AsSpan(
            model.Matrix.ValueStart[model.Place[variable]],
            model.Problem.Sizes[variable] * model.Problem.Sizes[variable]
        );

    /// <summary>row · inverse · rowᵀ, for one row of a term's Jacobian.</summary>
    [MethodImpl(Hot)]
    public double VarianceOf(ReadOnlySpan<double> row, ReadOnlySpan<int> variables, ReadOnlySpan<int> sizes)
    {
        int width = row.Length;
        Span<double> covariance = width <= 16 ? stackalloc double[width * width] : new double[width * width];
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
        for (int a = 0, atA = 0; a < variables.Length; atA += sizes[a++])
        {
            for (int b = 0, atB = 0; b <= a; atB += sizes[b++])
            {
                int placeA = model.Place[variables[a]],
                    placeB = model.Place[variables[b]],
                    block = model.Matrix.Locate(placeA, placeB);
                var (strideA, strideB) = placeA >= placeB ? (1, sizes[a]) : (sizes[b], 1);
                for (int i = 0; i < sizes[a]; i++)
                {
                    for (int j = 0; j < sizes[b]; j++)
                        matrix[(atA + i) * width + atB + j] = matrix[(atB + j) * width + atA + i] = _values[
                            block + i * strideA + j * strideB
                        ];
                }
            }
        }
    }
}
