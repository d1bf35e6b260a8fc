using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Stages;

/// <summary>
/// Shrinks each term's residuals until their squares add up to its loss. Cost and gradient are then exactly
/// the robust ones, and no method needs to know.
/// </summary>
internal sealed class RobustKind(ResidualKind inner, ScaledLoss loss)
    : ResidualKind(Tag, inner.Rows, inner.Sizes, inner.DataLength)
{
    public const string Tag = "robust";

    public static RobustKind Read(BinaryReader reader, Catalog catalog) =>
        new(catalog.ReadKind(reader), new ScaledLoss((Loss)reader.ReadInt32(), reader.ReadDouble()));

    public override void WriteParts(BinaryWriter writer)
    {
        inner.Write(writer);
        writer.Write((int)loss.Loss);
        writer.Write(loss.Scale);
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
        int rows = Rows,
            width = Width;
        for (int first = 0; first < residuals.Length; first += rows)
        {
            Span<double> r = residuals.Slice(first, rows);
            double square = Linear.Vector.Dot(r, r),
                share = loss.Share(square);
            if (share == 1)
                continue;

            // Across the residual vector the Jacobian shrinks as the vector does; along it, as its length's derivative.
            double across = Math.Sqrt(share),
                extra = (loss.Weight(square) / across - across) / square;
            for (int k = 0; k < width && !jacobians.IsEmpty; k++)
            {
                Span<double> column = jacobians[(first * width + k)..];
                double along = 0;
                for (int i = 0; i < rows; i++)
                    along += r[i] * column[i * width];
                for (int i = 0; i < rows; i++)
                    column[i * width] = across * column[i * width] + extra * along * r[i];
            }
            foreach (ref double value in r)
                value *= across;
        }
    }
}
