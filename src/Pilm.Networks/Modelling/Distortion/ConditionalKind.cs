using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling.Distortion;

/// <summary>
/// A node's shift less what its neighbours predict, over the standard deviation of that. Its numbers are a factor for
/// each position, and then the x and y of their weighted sum on the undistorted map.
/// </summary>
internal sealed class ConditionalKind(int arity) : ResidualKind(Tag, rows: 2, Indices.Filled(arity, 2), arity + 2)
{
    public const string Tag = "distortion";

    public static ConditionalKind Read(BinaryReader reader, KindCatalog _) => new(reader.ReadByte());

    public override void WriteParts(BinaryWriter writer) => writer.Write((byte)Arity);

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
            ReadOnlySpan<double> positions = parameters.Slice(term * Width, Width);
            var (x, y) = (-numbers[^2], -numbers[^1]);
            for (int slot = 0; slot < Arity; slot++)
                (x, y) = (x + numbers[slot] * positions[2 * slot], y + numbers[slot] * positions[2 * slot + 1]);
            (residuals[2 * term], residuals[2 * term + 1]) = (x, y);

            Span<double> jacobian = JacobianOf(term, jacobians);
            for (int slot = 0; slot < Arity && !jacobian.IsEmpty; slot++)
                jacobian[2 * slot] = jacobian[Width + 2 * slot + 1] = numbers[slot];
        }
    }
}
