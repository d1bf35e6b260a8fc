using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>
/// Shrinks each term's residuals until their squares add up to its loss. Cost and gradient are then exactly
/// the robust ones, and no method needs to know.
/// </summary>
internal sealed class RobustKind(ResidualKind inner, ScaledLoss loss)
    : ResidualKind(Tag, inner.Rows, inner.Sizes, inner.DataLength)
{
    public const string Tag = "robust";

    public ResidualKind Inner => inner;

    public ScaledLoss Loss => loss;

    public override bool IsDifferenced => inner.IsDifferenced;

    public static RobustKind Read(BinaryReader reader, KindCatalog kinds) =>
        new(kinds.ReadKind(reader), ScaledLoss.Read(reader));

    public override void WriteParts(BinaryWriter writer)
    {
        inner.Write(writer);
        loss.Write(writer);
    }

    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        inner.Evaluate(data, parameters, residuals, jacobians);
        int rows = Rows;
        for (int term = 0; term * rows < residuals.Length; term++)
        {
            Span<double> values = residuals.Slice(term * rows, rows);
            double square = Vector.Dot(values, values);
            double ratio = loss.RatioToSquare(square);
            if (ratio == 1)
                continue;

            double shrink = Math.Sqrt(ratio);
            if (!jacobians.IsEmpty)
                CorrectJacobian(JacobianOf(term, jacobians), values, square, shrink);
            foreach (ref double value in values)
                value *= shrink;
        }
    }

    // Across the residual vector the Jacobian shrinks as the vector does; along it, as its length's derivative.
    [MethodImpl(Inline)]
    private void CorrectJacobian(Span<double> jacobian, ReadOnlySpan<double> values, double square, double shrink)
    {
        int width = Width;
        double correction = square > 0 && shrink > 0 ? (loss.Weight(square) / shrink - shrink) / square : 0;
        for (int k = 0; k < width; k++)
        {
            double projection = 0;
            for (int i = 0; i < values.Length; i++)
                projection += values[i] * jacobian[i * width + k];
            for (int i = 0; i < values.Length; i++)
                jacobian[i * width + k] = shrink * jacobian[i * width + k] + correction * projection * values[i];
        }
    }
}
