using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

internal delegate void WriteTerm(in Observation observation, ref TermWriter term);

internal delegate TResidual ResidualOf<out TResidual>(in Observation observation, in TermWriter term);

/// <summary>
/// An observation equation: its residual, and how an observation becomes a term of that. A residual is weight ·
/// (computed − observed), and its first two numbers are the value and the weight. Its angles are in radians and
/// turn from +x towards +y.
/// </summary>
internal sealed record Equation(ResidualKind Residual, WriteTerm Write)
{
    /// <summary>Takes the plane position of each point, and the value as it was read.</summary>
    public static Equation OfPlanes(ResidualKind residual) => new(residual, WritePlanes);

    /// <summary>Takes the height of each point, and the value as it was read.</summary>
    public static Equation OfHeights(ResidualKind residual) => new(residual, WriteHeights);

    [MethodImpl(Hot)]
    public static void WritePlanes(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetReading(observation.Value, 1 / observation.Sigma);
    }

    [MethodImpl(Hot)]
    private static void WriteHeights(in Observation observation, ref TermWriter term)
    {
        term.AddHeights(observation);
        term.SetReading(observation.Value, 1 / observation.Sigma);
    }
}
