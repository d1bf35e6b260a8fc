using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Continuation;

/// <summary>w (second − A · first − b), of two vectors. A term holds w, then b, then A by columns.</summary>
internal sealed class AffineKind(int dimension)
    : ResidualKind("affine", dimension, [dimension, dimension], 1 + dimension * (1 + dimension))
{
    /// <summary>Writes one term's numbers.</summary>
    public void Pack(double weight, Vector3D constant, ReadOnlySpan<Vector3D> columns, Span<double> numbers)
    {
        numbers[0] = weight;
        for (int row = 0; row < Rows; row++)
        {
            numbers[1 + row] = constant[row];
            for (int column = 0; column < Rows; column++)
                numbers[1 + (1 + column) * Rows + row] = columns[column][row];
        }
    }

    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        jacobians.Clear();
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            Span<double> jacobian = JacobianOf(term, jacobians);
            double weight = numbers[0];
            for (int row = 0; row < Rows; row++)
            {
                double residual = x[Rows + row] - numbers[1 + row];
                for (int column = 0; column < Rows; column++)
                {
                    double entry = numbers[1 + (1 + column) * Rows + row];
                    residual -= entry * x[column];
                    if (!jacobian.IsEmpty)
                        jacobian[row * Width + column] = -weight * entry;
                }
                residuals[term * Rows + row] = weight * residual;
                if (!jacobian.IsEmpty)
                    jacobian[row * Width + Rows + row] = weight;
            }
        }
    }
}
